"""Finding a design: in the gallery, in pasted text, and among the entries of a file."""

import base64
import io

import numpy as np
import pytest
from scipy.io import savemat
from studio.driving import design_of, fractal_of, kept_by, upload, vox_file, wait_for_design

from fractal3d.studio import designs, reports, requests

HALVES = ["0.5 0 0 0.5 0 0", "0.5 0 0 0.5 0.5 0", "0.5 0 0 0.5 0 0.5"]


def fractint(**entries):
    return "".join(f"{name} {{\n" + "\n".join(rows) + "\n}\n" for name, rows in entries.items())


def imported(name, content, entry=None):
    data = base64.b64encode(content).decode()
    return reports.imported(requests.Import(name=name, data=data, entry=entry))


def archive(save):
    save(content := io.BytesIO(), {"two": np.eye(2, dtype=int), "three": np.eye(3, dtype=int)})
    return content.getvalue()


def flame(name, count):
    maps = "".join(
        f'<xform weight="1" linear="1" coefs="0.3 0 0 0.3 {k} 0"/>' for k in range(count)
    )
    return f'<flame name="{name}">{maps}</flame>'


def aifs(name, count):
    maps = "|".join(f"[{k}]*1/4" for k in range(count))
    return f"@\n$n={name}\n$dim=1\nA=({maps})*A\n"


def test_the_filter_knows_spaces_and_kinds(page):
    page.wait_for_selector("#cards button")

    def found(words):
        page.fill("#filter", words)
        return set(page.locator("#cards button:not([hidden])").all_inner_texts())

    assert found("4d") == {"multisponge-4", "multisponge-diagonal"}
    assert {"fern", "koch", "cube-wreath"} < found("IFS") and "menger" not in found("ifs")
    assert found("fern 3d") == {"fern-3d"}
    assert not found("no such thing") and page.is_visible("#no-cards")
    found("")
    page.click("#tags [value='4d']")
    assert page.locator("#cards button:not([hidden])").count() == 2


def test_text_and_edited_designs_are_checked_and_stay_text(opened):
    page = opened("carpet")
    page.click("#tab-import")
    for text, shown in [
        ("[[0,1,0],\n[1,1],\n[0,1,0]]", "row 2 has 2 entries"),
        ("[[1,<img/src=x>]]", "<img"),
    ]:
        page.fill("#text", text)
        page.click("#read-text")
        page.wait_for_selector(f"#message:has-text('{shown}')")
    assert page.locator("#message *").count() == 0
    page.click("#tab-paint")
    assert page.is_hidden("#message")
    for content, shown in [
        (b'{"fractal": {"source": "koch"},}', "not valid JSON"),
        (b'{"fractal": {"source": "koch"}, "look": "Night"}', '"look": "Night"'),
        (b'{"fractal": {"source": "koch"}, "order": "3"}', '"order": "3"'),
    ]:
        upload(page, "edited.json", content)
        page.wait_for_selector(f"#message:has-text('{shown}')")
    upload(page, "<b>.txt", b"<i>mine\n11\n01")
    page.wait_for_selector("#message:has-text('set aside line 1')")
    assert page.locator("#message *").count() == 0
    page.wait_for_selector("#dimension:has-text('1.5850')")
    assert page.input_value("#name") == "<b>"


def test_an_entry_is_chosen_and_the_design_comes_back_from_its_download(opened, studio):
    page = opened("carpet")
    text = fractint(broken=["2 0 0 2 0 0"], line=HALVES[:2], triangle=HALVES)
    upload(page, "three.ifs", text.encode())
    page.wait_for_selector("#message:has-text('does not contract')")
    assert page.locator("#entry-list button").all_inner_texts() == ["broken", "line", "triangle"]
    files = set()
    for name, pieces in (("line", 2), ("triangle", 3)):
        page.click(f"#entry-list button:text('{name}')")
        wait_for_design(page, f"design.name === '{name}'")
        assert fractal_of(page).pieces() == pieces and not page.is_visible("#message")
        files.add(design_of(page)["id"])
    assert len(files) == 1

    kept = kept_by(page, studio)
    page.click("#tab-shelf")
    with page.expect_download() as download:
        page.click("#download-design")
    page.click("#undo")
    upload(page, download.value.suggested_filename, download.value.path().read_bytes())
    wait_for_design(page, "design.name === 'triangle'")
    assert kept_by(page, studio) == kept


@pytest.mark.parametrize(
    ("name", "content", "labels"),
    [
        ("a.ifs", fractint(**{"2": HALVES[:2], "1": HALVES}).encode(), ["2", "1"]),
        ("a.flame", (flame("same", 2) + flame("same", 3)).encode(), ["same", "same"]),
        ("a.aifs", (aifs("two", 2) + aifs("three", 3)).encode(), ["two", "three"]),
        ("a.vox", vox_file(*(np.eye(n, dtype=int)[None] for n in (2, 3))), ["model 1", "model 2"]),
        ("a.npz", archive(lambda file, arrays: np.savez(file, **arrays)), ["two", "three"]),
        ("a.mat", archive(savemat), ["two", "three"]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_every_kind_of_file_lists_its_entries(name, content, labels):
    first = imported(name, content)
    assert [label for _, label in first["entries"]] == labels
    chosen = [imported(name, content, entry) for entry, _ in first["entries"]]
    assert [designs.fractal_of(reply["fractal"]).pieces() for reply in chosen] == [2, 3]
    assert first == chosen[0] and not any("FILE" in note for note in first["notes"])
    for length in (5, len(content) // 2):
        assert {"problem", "fractal"} & imported(name, content[:length]).keys()


def test_a_scene_keeps_its_up_axis_and_its_color_and_four_dimensions_are_sliced():
    scene = b'[fractal]\nsource = "vicsek"\nup = "y"\ncolor = "red"'
    fractal = designs.fractal_of(imported("a.toml", scene)["fractal"])
    assert (fractal._up, fractal._graph.color) == ("y", "red")
    np.save(content := io.BytesIO(), np.ones((2, 2, 2, 2), int))
    assert designs.fractal_of(imported("a.npy", content.getvalue())["fractal"]).space == 3


def test_the_first_state_of_a_design_is_the_set_whatever_its_name():
    half = [[0.5, 0]]
    states = {"top": [["end", half]], "end": [["end", half], ["end", [[0.5, 0.5]]]]}
    assert designs.fractal_of({"states": states}).pieces(order=1) == 1
