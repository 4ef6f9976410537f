"""All that a shader can ask about an object and its surface."""

import bpy
import numpy as np
import pytest
import scenery_kit as kit
import support
from scenery_kit import BLUE, GREEN, RED, askew, ball, box, chequered, matte, shaded, showing

pytestmark = pytest.mark.slow


def _three(material):
    return [box(material, (x, 0.3 * x, 1), 1.6) for x in (-2.2, 0.2, 2.4)]


def object_colour():
    support.key(box(showing("ShaderNodeObjectInfo", "Color")), "color", {1: (*RED, 1), 3: (*GREEN, 1)})
    return 3


def object_alpha():
    box(showing("ShaderNodeObjectInfo", "Alpha")).color[3] = 0.1


def object_index():
    box(showing("ShaderNodeObjectInfo", "Object Index")).pass_index = 1


def object_random():
    _three(showing("ShaderNodeObjectInfo", "Random"))[0].name = "Würfel"


def object_location():
    _three(showing("ShaderNodeObjectInfo", "Location"))


def _attribute(name, kind="OBJECT", output="Color"):
    return showing("ShaderNodeAttribute", output, attribute_type=kind, attribute_name=name)


def custom_properties():
    first, second, third = _three(_attribute("tint"))
    first["tint"], second["tint"], third.data["tint"] = GREEN, 0.7, BLUE


def a_keyed_custom_property():
    obj = box(_attribute("level", "INSTANCER", "Fac"))
    for frame, obj["level"] in ((1, 0.0), (3, 0.9)):
        obj.keyframe_insert('["level"]', frame=frame)
    return 3


def a_property_by_its_path():
    box(_attribute("scale")).scale = (0.9, 0.2, 0.6)


def generated():
    askew(ball(chequered()))


def generated_under_modifiers():
    obj = box(chequered())
    obj.modifiers.new("Finer", "SUBSURF").subdivision_type = "SIMPLE"
    obj.modifiers.new("Twist", "SIMPLE_DEFORM").angle = 1.2


def generated_under_a_shape_key():
    obj = box(chequered())
    obj.shape_key_add()
    block = obj.shape_key_add()
    block.data[5].co.z, block.value = 2.5, 1


def a_texture_space_of_its_own():
    data = box(chequered()).data
    data.use_auto_texspace, data.texspace_size, data.texspace_location = False, (2, 1, 3), (0.3, 0, 0)


def object_coordinates():
    askew(box(chequered("Object", 1.3)))


def another_objects_coordinates():
    dial = support.add("Dial")
    support.key(dial, "location", {1: (0, 0, 0), 3: (0.6, 0, 0)})
    ball(chequered("Object", 1.3, object=dial))
    return 3


def position():
    askew(ball(chequered("Position", 1.3)))


def object_normal():
    askew(ball(showing("ShaderNodeTexCoord", "Normal")))


def camera_window_and_reflection():
    for x, name in zip((-2.4, 0, 2.4), ("Camera", "Window", "Reflection"), strict=True):
        askew(ball(showing("ShaderNodeTexCoord", name), (x, 0, 1), 1))


def uv_maps():
    obj = box(chequered("UV", 9))
    second = obj.data.uv_layers.new(name="Second")
    second.uv.foreach_set("vector", np.random.default_rng(0).random(48))
    second.active_render = True


def colour_attributes():
    for x, domain, kind in ((-1.5, "POINT", "FLOAT_COLOR"), (1.5, "CORNER", "BYTE_COLOR")):
        colors = box(showing("ShaderNodeVertexColor"), (x, 0, 1)).data.color_attributes
        colors.new("Unused", kind, domain)
        layer = colors.new("Paint", kind, domain)
        layer.data.foreach_set("color", np.random.default_rng(0).random(4 * len(layer.data)))
        colors.render_color_index = 1


def an_edge_attribute():
    layer = box(_attribute("wear", "GEOMETRY")).data.attributes.new("wear", "FLOAT", "EDGE")
    layer.data.foreach_set("value", np.linspace(0, 1, 12))


def _grid_image():
    """Not Blender's Color Grid: Cycles 4 draws the letters of two of those at once, and may crash."""
    image = bpy.data.images.new("Grid", 8, 8)
    image.pixels = (
        np.pad(np.random.default_rng(0).random((64, 3)), ((0, 0), (0, 1)), constant_values=1).ravel().tolist()
    )
    image.pack()
    return image


def _projected(projection, blend=0.0):
    def color(graph):
        place = graph.node("ShaderNodeTexCoord").outputs["Generated"]
        return graph.out(
            "ShaderNodeTexImage", place, image=_grid_image(), projection=projection, projection_blend=blend
        )

    return matte(color)


def box_projection():
    askew(box(_projected("BOX"), (-1.6, 0, 1.2)))
    askew(ball(_projected("BOX", 0.4), (1.6, 0, 1.4)))


def a_box_projection_as_a_number():
    material = _projected("BOX", 0.2)
    graph, socket = kit.graph_of(material), kit.shader_of(material).inputs["Base Color"]
    graph.feed(socket, graph.math("GREATER_THAN", graph.incoming(socket), 0.3))
    ball(material)


def sphere_projection():
    askew(ball(_projected("SPHERE")))


def _displaced(method, scale, coordinates="Generated"):
    material = chequered(coordinates, 2.3 * scale)
    graph = kit.graph_of(material)
    height = graph.out("ShaderNodeTexNoise", named={"Scale": 3.0})
    moved = graph.out("ShaderNodeDisplacement", height, named={"Scale": 0.9 / scale})
    graph.feed(graph.tree.get_output_node("ALL").inputs["Displacement"], moved)
    material.displacement_method = method
    obj = kit.shape("ico_sphere", (0, 0, 1.5), material, subdivisions=4, radius=1.5 / scale)
    obj.scale = (scale,) * 3
    obj.data.shade_smooth()


def displacement():
    _displaced("DISPLACEMENT", 0.3)


def displacement_under_object_coordinates():
    _displaced("BOTH", 0.5, "Object")


def displacement_as_bump():
    _displaced("BUMP", 6)


def _with_normal(normal):
    return shaded(lambda g: g.out("ShaderNodeBsdfDiffuse", named={"Normal": normal(g)}))


def bump():
    askew(ball(_with_normal(lambda g: g.out("ShaderNodeBump", named={"Height": g.out("ShaderNodeTexNoise")}))))


def normal_maps():
    for x, space in ((-1.6, "TANGENT"), (1.6, "OBJECT")):
        material = _with_normal(
            lambda g, space=space: g.out("ShaderNodeNormalMap", None, (0.8, 0.3, 0.9, 1), space=space)
        )
        askew(ball(material, (x, 0, 1.4)))


def anisotropy():
    named = {"Metallic": 1.0, "Anisotropic": 1.0, "Roughness": 0.4}
    askew(kit.shape("cylinder", material=shaded(lambda g: g.out("ShaderNodeBsdfPrincipled", named=named)), radius=1.8))


def a_vector_transform():
    askew(
        box(
            matte(
                lambda g: g.out("ShaderNodeVectorTransform", (0.5, 0.6, 0.2), convert_from="OBJECT", convert_to="WORLD")
            )
        )
    )


def backfacing_when_mirrored():
    ball(showing("ShaderNodeNewGeometry", "Backfacing")).scale.x = -1


def pointiness():
    kit.shape(
        "monkey",
        material=matte(lambda g: g.value(g.node("ShaderNodeNewGeometry").outputs["Pointiness"]) * 6.0 - 3.0),
        size=3,
    )


def random_per_island():
    box(showing("ShaderNodeNewGeometry", "Random Per Island"), (-2, 0, 1), 1.2).modifiers.new("Row", "ARRAY").count = 4


def a_wireframe():
    box(matte(lambda g: g.out("ShaderNodeWireframe", 0.3)))


def _foggy(coordinates):
    def shader(graph):
        place = graph.node("ShaderNodeTexCoord").outputs[coordinates]
        density = graph.value(graph.node("ShaderNodeTexChecker", place, named={"Scale": 1.9}).outputs[1]) * 6.0
        return graph.out("ShaderNodeVolumeAbsorption", (*BLUE, 1), density)

    return shaded(shader, "Volume")


def textures_in_a_volume():
    askew(box(_foggy("Generated"), (-1.6, 0, 1.6)))
    askew(box(_foggy("Object"), (1.6, 0, 1.6)))


def a_material_override():
    _three(matte())
    bpy.context.view_layer.material_override = showing("ShaderNodeObjectInfo", "Random")


@pytest.mark.parametrize("build", kit.features(globals()))
def test_unchanged_at_rest(scene, build):
    kit.assert_unchanged_at_rest(scene, build)


@pytest.mark.parametrize("build", [object_random, box_projection, custom_properties])
def test_unchanged_in_eevee(scene, build):
    kit.assert_unchanged_at_rest(scene, build, support.EEVEE)
