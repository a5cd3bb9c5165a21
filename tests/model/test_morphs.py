"""The steps between two rules, checked with points and Moran's equation."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.spatial import KDTree

import fractal3d as f3
from fractal3d.model.morphs.blending import LinearBlend, paired_vertices
from fractal3d.model.morphs.morph import morph_between
from fractal3d.model.morphs.pace import even_pace
from fractal3d.model.morphs.rules import rule_of
from fractal3d.model.morphs.symmetries import symmetries

SHARES = np.linspace(0, 1, 21)
SPACING = 0.02  # of the points that stand for a set of size 1


def random_ifs(seed, space, count):
    """With turned, sheared and mirrored maps."""
    random = np.random.default_rng(seed)
    left, right = np.linalg.qr(random.normal(size=(2, count, space, space)))[0]
    linear = left * random.uniform(0.25, 0.55, (count, 1, space)) @ right
    return f3.ifs(np.concatenate([linear, random.normal(size=(count, space, 1))], axis=2))


def mirrored_dragon():
    maps = f3.load("heighway").maps
    maps[:, :, 1] *= -1
    return f3.ifs(maps)


PAIRS = {
    "lattices": ("carpet", "vicsek-2d"),
    "two grids": ("triangle", "arrow"),
    "sponge": ("menger", "vicsek"),
    "a stem": ("fern", "gasket"),
    "two stems": ("fern", "fern-3d"),
    "mirrored maps": ("heighway", mirrored_dragon()),
    "several states": ("koch-mix", "crossed-gasket"),
    "a stretching map": ("sierpinski-tetrahedron", "twindragon-3d-a"),
    "a line": ("cantor", "koch"),
    "random in the plane": (random_ifs(1, 2, 3), random_ifs(2, 2, 5)),
    "random in space": (random_ifs(3, 3, 4), random_ifs(4, 3, 3)),
}


def points_of(graph, outer=None):
    """A point in each piece, where pieces are split until they are as small as the spacing."""
    space = graph.space
    square = np.zeros((len(graph.maps), space + 1, space + 1))
    square[:, :space] = graph.maps
    square[:, space, space] = 1
    inner = np.tile(np.eye(space + 1)[-1], (graph.states, 1))
    for _ in range(200):
        first = graph.first[:-1]
        inner = np.einsum("sij,sj->si", square[first], inner[graph.targets[first]])
    maps = np.eye(space + 1)[None]
    states = np.zeros(1, int)
    found = []
    while len(states):
        is_small = np.linalg.norm(maps[:, :space, :space], 2, axis=(1, 2)) < SPACING
        found.append(np.einsum("nij,nj->ni", maps[is_small], inner[states[is_small]]))
        parents, edges = graph.children(states[~is_small])
        maps = maps[~is_small][parents] @ square[edges]
        states = graph.targets[edges]
    points = np.concatenate(found)
    return points[:, :space] if outer is None else points @ outer.T


def hausdorff(one, other):
    return max(KDTree(one).query(other)[0].max(), KDTree(other).query(one)[0].max())


def staged(source, space=None):
    """The rule, and the set's own points on a stage where it has the size 1."""
    graph = f3.load(source)._graph
    space = space or graph.space
    points = np.pad(points_of(graph), ((0, 0), (0, space - graph.space)))
    size = np.ptp(points, axis=0).max()
    return rule_of(graph, np.eye(space, space + 1) / size, "it"), points / size


@pytest.fixture(scope="module", params=PAIRS)
def morph_and_ends(request):
    sources = PAIRS[request.param]
    space = max(f3.load(source).space for source in sources)
    rules, ends = zip(*(staged(source, space) for source in sources))
    return morph_between(*rules), ends


def step_points(morph, share):
    return points_of(morph.graph(share), morph.stage_from_root(share))


def dimension(graph):
    """The root of Moran's equation, for the mean of each map's two greatest stretches."""
    stretches = np.linalg.svd(graph.maps[:, :, :-1], compute_uv=False)[:, :2]
    ratios = np.sqrt(stretches.prod(axis=1))

    def excess(power):
        sums = np.zeros((graph.states, graph.states))
        np.add.at(sums, (graph.sources, graph.targets), ratios**power)
        return np.abs(np.linalg.eigvals(sums)).max() - 1

    return brentq(excess, 0.1, 20)


def test_every_map_of_every_step_contracts(morph_and_ends):
    morph, _ = morph_and_ends
    for share in SHARES:
        assert np.linalg.norm(morph.graph(share).maps[:, :, :-1], 2, axis=(1, 2)).max() < 1


def test_the_ends_are_the_two_sets(morph_and_ends):
    morph, ends = morph_and_ends
    for share, points in enumerate(ends):
        assert hausdorff(step_points(morph, share), points) < 2.5 * SPACING


def test_no_step_is_much_thinner_or_thicker_than_the_ends(morph_and_ends):
    morph, _ = morph_and_ends
    at_ends = [dimension(rule.graph) for rule in morph.rules]
    on_the_way = [dimension(morph.graph(share)) for share in SHARES]
    assert 0.9 * min(at_ends) < min(on_the_way)
    assert max(on_the_way) < 1.2 * max(at_ends)


def test_the_maps_change_continuously_and_never_flip(morph_and_ends):
    morph, _ = morph_and_ends
    maps = np.array([morph.graph(share).maps for share in np.linspace(0, 1, 101)])
    assert np.abs(np.diff(maps, axis=0)).max() < 0.035
    volumes = np.linalg.det(maps[..., :-1])
    assert np.all(volumes[1:] * volumes[:-1] > -1e-20)


def test_the_chances_of_each_state_add_up(morph_and_ends):
    graph = morph_and_ends[0].graph(0.3)
    assert np.bincount(graph.sources, graph.chances) == pytest.approx(1)


@pytest.mark.parametrize(
    ("source", "count"),
    [
        ("menger", 48),
        ("sierpinski-tetrahedron", 24),
        ("icosahedron-flake", 120),
        ("carpet", 8),
        ("gasket", 6),
        ("twindragon", 2),
        ("koch", 2),
        ("heighway", 1),
        ("fern", 1),
        ("carpet+[[1,1,1],[1,0,0],[1,1,0]]+carpet", 1),
    ],
)
def test_symmetries_are_found_and_none_is_made_up(source, count):
    rule, _ = staged(source)
    assert len(symmetries(rule)[0]) == count


def test_a_set_stays_as_it_is_when_only_its_maps_are_written_differently():
    maps = f3.load("carpet").maps
    quarter_turn = np.array([[0, -1, 1], [1, 0, 0], [0, 0, 1]])
    mirroring = np.array([[-1, 0, 1], [0, 1, 0], [0, 0, 1]])
    rewritten = np.concatenate([maps[4:] @ quarter_turn, maps[:4] @ mirroring])
    first, points = staged("carpet")
    morph = morph_between(first, staged(f3.ifs(rewritten))[0])
    assert hausdorff(step_points(morph, 0.5), points) < SPACING


def test_mirrored_maps_keep_their_area():
    morph = morph_between(*(staged(source)[0] for source in PAIRS["mirrored maps"]))
    for share in SHARES:
        assert np.abs(np.linalg.det(morph.graph(share).maps[:, :, :2])) == pytest.approx(0.5)


def test_a_symmetry_of_both_sets_is_kept_on_the_way():
    morph = morph_between(staged("carpet")[0], staged("cantor-dust-2d")[0])
    points = points_of(morph.graph(0.5))
    assert hausdorff(points, points @ [[0, 1], [-1, 0]]) < 2 * SPACING


def test_a_half_turn_keeps_the_size_and_a_stem_does_not_spin():
    turned = LinearBlend.between(np.eye(2)[None] / 2, -np.eye(2)[None] / 2).at(0.5)
    assert np.linalg.svd(turned, compute_uv=False) == pytest.approx(0.5)
    stem = np.diag([0, 0.2])[None]
    for other in (np.diag([0.4, 0.4]), np.diag([-0.4, 0.4])):
        halfway = LinearBlend.between(stem, other[None]).at(0.5)
        assert halfway == pytest.approx((stem + other) / 2, abs=1e-5)


def test_paired_vertices_give_the_minkowski_mean():
    random = np.random.default_rng(0)
    first, last, directions = random.normal(size=(3, 30, 3))
    of_first, of_last = paired_vertices(first, last)
    reach = ((0.3 * of_first + 0.7 * of_last) @ directions.T).max(axis=0)
    expected = 0.3 * (first @ directions.T).max(axis=0) + 0.7 * (last @ directions.T).max(axis=0)
    assert reach == pytest.approx(expected)


def test_the_pace_lingers_where_the_set_moves_fastest():
    def spiral(ratio, angle):
        return f3.complex_ifs([(ratio * np.exp(1j * angle), 0), (0.2, 1)])

    morph = morph_between(staged(spiral(0.93, 0.3))[0], staged(spiral(0.5, 1.5))[0])
    steps = even_pace(morph)(SHARES)
    assert steps[[0, -1]] == pytest.approx([0, 1])
    assert 0 < np.diff(steps)[0] < np.diff(steps)[-1] / 1.5
