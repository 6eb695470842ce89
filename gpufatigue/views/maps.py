"""Drawing maps of a result with PyVista."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyvista as pv

from gpufatigue_meshes.grids import known_grid, skin

from ..errors import InputError
from ..result import Result
from . import scene
from .scales import NO_DATA, Scale, scale_of, values_of

_MARK = "#111111"


@dataclass(frozen=True)
class Style:
    """The options of :meth:`Result.plot`."""

    cut: Any = "auto"
    planes: bool | None = None
    past_limit: bool = False
    edges: bool = False


class Map:
    """One criterion's map, which can go into several views."""

    def __init__(self, result: Result, label: str, quantity: str, scale: Scale, style: Style, site: Any = None) -> None:
        model, utilisation = result.model, result[label].utilisation
        self._result, self._label, self._quantity, self._scale, self._style = result, label, quantity, scale, style
        worst, self._rows = result.worst_rows(label), result.hotspot_rows(label)
        self.grid = grid = known_grid(model.points, model.cells, np.isfinite(utilisation[worst]))
        grid.point_data["shown"], grid.point_data["utilisation"] = scale.values[worst], utilisation[worst]
        if model.depth is not None:
            grid.point_data["depth"] = model.depth
        self.shape, surface = scene.shape_of(model), skin(grid, 2 if len(model) < 20_000 else 1)
        self.site = site or (scene.locate(model, surface, utilisation, self._rows[0]) if self._rows else None)
        self.normal = scene.cut_normal(
            True if str(style.cut) == "auto" and model.depth is not None else style.cut, self.shape, self.site
        )
        whole = self.normal is None or self.site is None
        self._parts = [surface] if whole else scene.cut_open(grid, surface, self.site.point, self.normal)  # type: ignore[arg-type,union-attr]

    def add_to(self, plotter: Any, close: bool, legend: bool) -> None:
        style, scale = self._style, self._scale
        table = pv.LookupTable(values=(255 * scale.colours).astype(np.uint8), nan_color=NO_DATA)
        table.scalar_range, table.log_scale = scale.limits, scale.log
        look = {"cmap": table, "ambient": 0.68, "diffuse": 0.4, "show_scalar_bar": False, "scalars": "shown"}
        dots = {"point_size": 9, "render_points_as_spheres": True} if self.shape == "points" else {}
        for part in (part for part in self._parts if part.n_points):
            actor = plotter.add_mesh(part, opacity=0.2 if style.past_limit else 1.0, **look, **dots)
        if style.past_limit and (self.grid["utilisation"] > 1).any():
            known = self.grid.threshold((0, np.inf), scalars="utilisation", all_scalars=True)
            past = known.clip_scalar(scalars="utilisation", invert=False, value=1.0)
            whole = self.normal is None or self.site is None or not past.n_cells
            for part in [past] if whole else scene.cut_open(past, skin(past), self.site.point, self.normal):  # type: ignore[arg-type,union-attr]
                if part.n_points:
                    plotter.add_mesh(part, **look, **dots)
        for lines in self._lines():
            if lines.n_points:
                plotter.add_mesh(lines, color="#333333", line_width=1.2, lighting=False)
        if self.shape == "solid" and not close:
            outlines = (
                part.extract_feature_edges(25, non_manifold_edges=False, manifold_edges=False) for part in self._parts
            )
            for outline in (outline for outline in outlines if outline.n_points):
                plotter.add_mesh(outline, color="#c8cede", line_width=1, lighting=False)
        if legend:
            place = {"position_x": 0.1, "position_y": 0.02, "width": 0.8, "height": 0.07, "color": _MARK}
            text = {"fmt": "%.0e" if scale.log else "%.3g", "label_font_size": 14, "unconstrained_font_size": True}
            bar = plotter.add_scalar_bar(
                f"{self._label}{close}", mapper=actor.mapper, n_labels=5 if scale.log else 6, **place, **text
            )
            bar.SetTitle("")
            bar.SetDrawBackground(True)
            bar.GetBackgroundProperty().SetOpacity(0.8)
        if self._rows:
            self._mark(plotter, brief=close and legend)
        self._aim(plotter, close)

    @property
    def title(self) -> str:
        return f"{self._label}: {self._scale.title}"

    def _lines(self) -> list[Any]:
        """Element edges if asked for, and the case-core boundary of a treated part."""
        found = []
        if self._style.edges and self.shape != "points":
            edges = scene.element_edges(self.grid)
            found.append(edges if self.normal is None else edges.clip(self.normal, origin=self.site.point))  # type: ignore[union-attr]
        if boundary := self._result.findings.get("treatment", {}).get("case_core_boundary"):
            found += [part.contour([boundary], scalars="depth") for part in self._parts if part.n_points]
        return found

    def _mark(self, plotter: Any, brief: bool) -> None:
        model, own, row = self._result.model, self._result[self._label], self._rows[0]
        value = values_of(self._result, self._label, self._quantity)[row]
        text = f"node {model.node_ids[row]}: {value:.3g}" if np.isfinite(value) else f"node {model.node_ids[row]}"
        text += (
            f", {model.depth[row]:.3g} mm deep" if not brief and model.depth is not None and model.depth[row] else ""
        )
        look = {"font_size": 15, "shape_color": "white", "shape_opacity": 0.8, "text_color": _MARK, "bold": False}
        points = {"point_color": _MARK, "point_size": 8, "render_points_as_spheres": True}
        plotter.add_point_labels(model.points[[row]], [f"  {text}"], always_visible=True, **look, **points)
        if self._style.planes or (self._style.planes is None and "treatment" in self._result.findings):
            radius = 0.12 * self.site.size  # type: ignore[union-attr]
            hot = [place for place in self._rows if own.utilisation[place] >= 0.85 * own.utilisation[row]]
            for place in (place for place in hot if np.isfinite(own.normal[place]).all()):
                disc = pv.Disc(center=model.points[place], inner=0, outer=radius, normal=own.normal[place], c_res=32)
                plotter.add_mesh(disc, color=_MARK, opacity=0.35, lighting=False)
                plotter.add_mesh(disc.extract_feature_edges(), color=_MARK, line_width=3, lighting=False)

    def _aim(self, plotter: Any, close: bool) -> None:
        towards, up = scene.camera(self.shape, self.site, self.normal, close)
        points = np.concatenate([part.points[:: 1 + part.n_points // 50_000] for part in self._parts])
        right = np.cross(up, towards) / np.linalg.norm(np.cross(up, towards))
        axes = np.array([right, np.cross(towards, right), towards])
        seen = points @ axes.T
        centre = (seen.max(axis=0) + seen.min(axis=0)) / 2 @ axes
        x0, y0, x1, y1 = plotter.renderer.viewport
        aspect = plotter.window_size[0] * (x1 - x0) / (plotter.window_size[1] * (y1 - y0))
        half = max(0.68 * np.ptp(seen[:, 1]), 0.56 * np.ptp(seen[:, 0]) / aspect) or 1.0
        if close and self.site and self.site.size < half:
            centre, half = self.site.point, self.site.size
        plotter.enable_parallel_projection()
        plotter.camera_position = [centre + 3 * (self.grid.length or 1) * towards, centre, up]
        plotter.camera.parallel_scale = half
        plotter.renderer.ResetCameraClippingRange()


def draw(result: Result, labels: list[str], quantity: str, style: Style, **window: Any) -> Any:
    """A plotter with the part and a close-up for one criterion, or close-ups with linked cameras for several."""
    if not result.model.has_geometry:
        raise InputError("A map needs coordinates, and this model has none. Read the mesh too, or give points=.")
    maps: list[Map] = []
    for label in labels:
        scale = scale_of(result, label, quantity, labels)
        maps.append(Map(result, label, quantity, scale, style, maps[0].site if maps else None))
    columns = min(max(len(maps), 2), 3 if len(maps) != 4 else 2)
    rows = -(-len(maps) // columns)
    size = (1280, 600) if rows == 1 else (1280, 430 * rows)
    plotter = pv.Plotter(shape=(rows, columns), window_size=size, border_color="#dddddd", **window)
    plotter.set_background("white")
    views = [(maps[0], False), (maps[0], True)] if len(maps) == 1 else [(each, True) for each in maps]
    for index, (each, close) in enumerate(views):
        plotter.subplot(*divmod(index, columns))
        each.add_to(plotter, close, legend=len(maps) > 1 or not close)
        title = "at the hot spot" if len(maps) == 1 and close else each.title
        text = plotter.add_text(title, position=(0.03, 0.93), viewport=True, font_size=9, color=_MARK)
        text.prop.background_color, text.prop.background_opacity = "white", 0.8
    if len(maps) > 1:
        plotter.link_views()
    return plotter


def warm_up() -> None:
    """Load and start all that drawing needs. This crashes the process where OpenGL is missing."""
    plotter = pv.Plotter(off_screen=True, window_size=(8, 8))
    plotter.screenshot()
    if not plotter.render_window.GetInitialized():
        raise SystemExit(1)
    plotter.close()
