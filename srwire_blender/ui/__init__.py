"""Panels, menus and operators. They hold no logic of their own."""
