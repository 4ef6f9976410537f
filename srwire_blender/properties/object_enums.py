"""The enums of `Object.srwire`: each as a type, and as Blender's items. New items go last."""

from typing import Literal

Role = Literal[
    "NONE",
    "REST_FRAME",
    "WIRE",
    "SOLID",
    "TRACKER",
    "GUIDE",
    "FIGURE",
    "PORTAL",
    "MARK",
    "SAMPLER",
    "PROBE",
    "PART",
    "VISIBILITY",
    "LIGHTING",
    "LIGHT_HELPER",
    "TWIN",
]
ResultRole = Literal["WIRE", "SOLID"]
RESULTS: tuple[ResultRole, ...] = ("WIRE", "SOLID")
ROLES: tuple[tuple[Role, str, str], ...] = (
    ("NONE", "None", "An ordinary object"),
    ("REST_FRAME", "Rest Frame", "Carries a motion"),
    ("WIRE", "Wire", "A source's edges at their apparent positions"),
    ("SOLID", "Solid", "A source's surfaces at their apparent positions"),
    ("TRACKER", "Tracker", "Stands at a result's apparent centre"),
    ("GUIDE", "Guide", "Construction lines for a result"),
    ("FIGURE", "Figure", "A drawing in front of the camera"),
    ("PORTAL", "Portal", "Aberrates the camera's rays"),
    ("MARK", "Mark", "A label or a dot: not part of the scenery"),
    ("SAMPLER", "Sampler", "Stands for a source whose instances are read"),
    ("PROBE", "Probe", "Lets srwire list the instances of hidden sources. It draws nothing"),
    ("PART", "Part", "What a result instances, or the table of its instances"),
    ("VISIBILITY", "Visibility", "Plays the animation of a hidden source's visibility"),
    ("LIGHTING", "Lighting", "Instances what carries light between rest frames"),
    ("LIGHT_HELPER", "Light Helper", "A lamp's stand-in, or a surface that leads rays on"),
    ("TWIN", "Twin", "A solid's undeformed shape, which the ray-traced view shades"),
)

VelocityMode = Literal["SPEED", "COMPONENTS"]
VELOCITY_MODES: tuple[tuple[VelocityMode, str, str], ...] = (
    ("SPEED", "Speed", "Edit the velocity as a speed and a direction"),
    ("COMPONENTS", "Components", "Edit the velocity along X, Y and Z"),
)

ResultView = Literal["SCENE", "MEASURED", "REST"]
RESULT_VIEWS: tuple[tuple[ResultView, str, str], ...] = (
    ("SCENE", "As the Scene", "Follow the scene's Seen / Measured switch"),
    ("MEASURED", "Measured", "Where the points are at the observation time"),
    ("REST", "At Rest", "The rest shape, where it was modelled"),
)

EdgeChoice = Literal["ALL", "FEATURE", "OUTLINE"]
EDGE_CHOICES: tuple[tuple[EdgeChoice, str, str], ...] = (
    ("ALL", "All", "Every edge"),
    ("FEATURE", "Features", "Only creases, marked edges, boundaries and loose edges"),
    ("OUTLINE", "Outline", "The silhouette as the observer sees it, and the features"),
)

GuideKind = Literal["RAYS", "CURVATURE", "SILHOUETTE"]
GUIDES: tuple[tuple[GuideKind, str, str], ...] = (
    ("RAYS", "Light Rays", "Lines from emission points to the observer"),
    (
        "CURVATURE",
        "Osculating Circle",
        "A rod's circle of curvature, tangent and normal at its apex, and its asymptotes",
    ),
    ("SILHOUETTE", "Silhouette", "The lines of sight that touch a sphere, beside those for a sphere at rest"),
)

DiagramKind = Literal["MINKOWSKI", "LENGTHS"]
DIAGRAMS: tuple[tuple[DiagramKind, str, str], ...] = (
    ("MINKOWSKI", "Minkowski Diagram", "Worldlines, past light cones and emission events"),
    ("LENGTHS", "Length Chart", "A rod's apparent and measured length against β"),
)

FigureKind = Literal["CAPTION", "LEGEND", DiagramKind]
FIGURES: tuple[tuple[FigureKind, str, str], ...] = (
    ("CAPTION", "Caption", "β, γ and time"),
    ("LEGEND", "Legend", "The false-colour scale"),
    *DIAGRAMS,
)

Placement = Literal["FULL", "LEFT", "RIGHT", "INSET"]
PLACEMENTS: tuple[tuple[Placement, str, str], ...] = (
    ("FULL", "Whole Picture", "Cover the picture"),
    ("LEFT", "Left Half", "Cover the left half"),
    ("RIGHT", "Right Half", "Cover the right half"),
    ("INSET", "Inset", "A small panel at the top right"),
)
