"""Make docs/gallery.md, its images and the README's loop from scenes/. Run `make gallery`."""

import tempfile
import tomllib
from pathlib import Path

from PIL import Image

import fractal3d as f3

DOCS = Path(__file__).resolve().parent
SIZE = (560, 420)


def main() -> None:
    (DOCS / "images").mkdir(exist_ok=True)
    cells = []
    for path in sorted((DOCS.parent / "scenes").glob("*.toml")):
        table = tomllib.loads(path.read_text("utf-8"))
        if "render" not in table:
            continue
        job = table["render"] | {"resolution": [3 * side // 2 for side in SIZE]}
        with tempfile.TemporaryDirectory() as folder:
            scene = f3.Scene(
                {"version": 1, "fractal": {"source": path.name}, "render": job}, folder=path.parent
            )
            with Image.open(scene.run(folder).files[0]) as image:
                image.resize(SIZE, Image.Resampling.LANCZOS).save(
                    DOCS / f"images/{path.stem}.jpg", quality=86
                )
        cells.append(f"![](images/{path.stem}.jpg) [{table['title']}](../scenes/{path.name})")
    cells += [""] * (-len(cells) % 3)
    rows = ["| " + " | ".join(cells[start : start + 3]) + " |" for start in range(0, len(cells), 3)]
    head = [
        "# Gallery",
        "",
        "Each picture is a scene in `scenes/`. `make gallery` makes this page.",
        "",
        "| | | |",
        "|---|---|---|",
    ]
    (DOCS / "gallery.md").write_text("\n".join([*head, *rows, ""]), "utf-8")
    f3.film(
        "menger",
        DOCS / "images/loop.gif",
        loop=True,
        word=[2, 19],
        levels=2,
        seconds=3.2,
        fps=12.5,
        resolution=(280, 210),
        compression="small",
    )


if __name__ == "__main__":
    main()
