"""A script, run in its own process because VTK can crash where there is no OpenGL: `_render.py FOLDER`.

For each NAME.npz of points in pixels and faces, it writes NAME.npy: the face seen at each pixel, from 1, or 0.
"""

import sys
from pathlib import Path

import numpy as np


def main(folder: Path) -> None:
    import pyvista

    plotter = pyvista.Plotter(off_screen=True, lighting="none")
    plotter.set_background("black")
    plotter.disable_anti_aliasing()  # a blend of two faces' numbers would name a third
    plotter.enable_parallel_projection()
    for path in sorted(folder.glob("*.npz")):
        with np.load(path) as scene:
            points, faces, (width, height) = scene["points"] * [1, -1, 1], scene["faces"], scene["size"].tolist()
        mesh = pyvista.PolyData.from_regular_faces(points, faces)
        mesh.cell_data["number"] = np.arange(1, len(faces) + 1, dtype="<u4").view(np.uint8).reshape(-1, 4)[:, :3]
        plotter.add_mesh(mesh, scalars="number", rgb=True, lighting=False, name="structure", render=False)
        plotter.window_size = [width, height]
        eye = (width / 2, -height / 2, points[:, 2].max() + width)
        plotter.camera_position = [eye, (*eye[:2], points[:, 2].min()), (0, 1, 0)]
        plotter.camera.parallel_scale = height / 2
        plotter.camera.clipping_range = (width / 2, 2 * width + np.ptp(points[:, 2]))
        plotter.render()
        numbers = np.zeros((height, width, 4), np.uint8)
        numbers[..., :3] = plotter.screenshot(return_img=True, transparent_background=False)
        np.save(path.with_suffix(".npy"), numbers.view("<u4")[..., 0])
    plotter.close()


if __name__ == "__main__":
    main(Path(sys.argv[1]))
