import itertools
import math
import random

import numpy as np
import pytest

from railmaint_dsl.solvers.cascades import sampling
from railmaint_dsl.solvers.cascades import savings as ranking
from railmaint_dsl.solvers.cascades.graph import Arrow, Graph
from railmaint_dsl.solvers.cascades.live import Fallout
from railmaint_dsl.solvers.cascades.sampling import Sampler
from railmaint_dsl.solvers.cascades.solve import cascades


def random_graph(seed, size, count, waves=None, certain=0.2):
    rng = random.Random(seed)
    pairs = rng.sample(list(itertools.permutations(range(size), 2)), count)
    arrows = [Arrow(*p, 1.0 if rng.random() < certain else rng.uniform(0.05, 0.9)) for p in pairs]
    groups = [rng.sample(range(size), 3) for _ in range(2)]
    prices = np.tile([rng.uniform(1, 50) for _ in range(size + 2)], (size, 1))
    np.fill_diagonal(prices, 0)
    for at, group in enumerate(groups, size):
        prices[group, at] = 0
    return Graph(arrows, [waves] * size, groups, prices)


def brute_force(graph, source, arrows=None):
    """Each component's chance of damage, and the mean charge."""
    arrows = graph.arrows if arrows is None else arrows
    chances, mean = np.zeros(graph.size), 0.0
    for fired in itertools.product(*([True] if a.chance == 1 else [True, False] for a in arrows)):
        pairs = list(zip(arrows, fired, strict=True))
        weight, hit = math.prod(a.chance if f else 1 - a.chance for a, f in pairs), {source}
        for _ in range(graph.limits[source] or graph.size):
            hit = hit | {a.target for a, f in pairs if f and a.origin in hit}
        charged = [*hit, *(at for at, g in enumerate(graph.groups, graph.size) if hit & set(g))]
        chances[list(hit)] += weight
        mean += weight * graph.prices[source, charged].sum()
    return chances, mean


@pytest.mark.parametrize("seed", range(30))
def test_small_cascades_are_exact(seed):
    graph = random_graph(seed, 4 + seed % 4, 3 + seed % 8, [None, None, 1, 2][seed % 4])
    for source, found in enumerate(cascades(graph, np.ones(graph.size), 0)):
        chances, mean = brute_force(graph, source)
        assert found.error is None
        assert found.chances[: graph.size] == pytest.approx(chances, abs=1e-12)
        assert found.damage == pytest.approx(mean)
        direct = [arrow for arrow in graph.arrows if arrow.origin == source]
        first = graph.first_wave(source) @ graph.prices[source]
        assert first == pytest.approx(brute_force(graph, source, direct)[1])


def test_sixteen_uncertain_arrows_are_exact_among_any_number_of_certain_ones():
    ladder = [Arrow(0, 1 + n, 0.1) for n in range(8)] + [Arrow(1 + n, 9, 0.5) for n in range(8)]
    tail = [Arrow(a, b, 1.0) for a in range(9, 200) for b in range(a + 1, min(a + 4, 200))]
    graph = Graph(ladder + tail, [None] * 200, [], 1 - np.eye(200))
    found = cascades(graph, np.ones(200), 0)[0]
    assert found.error is None
    assert found.damage == pytest.approx(0.8 + 191 * (1 - 0.95**8))


def test_a_large_tree_is_exact_even_with_arrows_back():
    down = [Arrow((node - 1) // 2, node, 0.5) for node in range(1, 255)]
    up = [Arrow(target, origin, 0.3) for origin, target, _ in down]
    found = cascades(Graph(down + up, [None] * 255, [], 1 - np.eye(255)), np.ones(255), 0)
    assert all(each.error is None for each in found)
    assert found[0].damage == pytest.approx(7)


@pytest.mark.parametrize("waves", [None, 2])
def test_standard_errors_are_honest(waves):
    misses = []
    for seed in range(25):
        graph = random_graph(seed, 7, 15, waves)
        exact = [each for each in cascades(graph, np.ones(7), 0) if each.reach.waves]
        found = Sampler(graph, [e.reach for e in exact], np.ones(7), np.zeros(7), seed).run()
        misses += list((found.damage - [each.damage for each in exact]) / found.errors)
        assert found.chances == pytest.approx(np.array([e.chances for e in exact]), abs=0.01)
    assert np.std(misses) < 1.2
    assert np.abs(misses).max() < 4.5


@pytest.mark.parametrize("waves", [None, 4])
def test_hubs_sharpen_a_large_graphs_estimates_and_leave_them_honest(waves, monkeypatch):
    monkeypatch.setattr(sampling, "_LEAST_WORK", 0)
    monkeypatch.setattr(sampling, "_MOST_WORK", 0)
    graph = random_graph(3, 100, 300, waves, certain=0)
    reaches = [reach for reach in map(graph.reach, range(100)) if len(reach.arrows) > 20]

    def estimates(seed):
        return Sampler(graph, reaches, np.ones(100), np.zeros(100), seed).run()

    runs = [estimates(seed) for seed in range(12)]
    monkeypatch.setattr(sampling, "_HUBS", 1000)
    plain = estimates(0)
    monkeypatch.setattr(sampling, "_FEWEST", 400)
    truth = estimates(99)
    misses = [(run.damage - truth.damage) / np.hypot(run.errors, truth.errors) for run in runs]
    assert abs(np.mean(misses)) < 0.3 and np.std(misses) < 1.2
    # A cascade of few waves never runs wild, so hubs tell little of it.
    assert np.median(runs[0].errors / plain.errors) < (1.05 if waves else 0.9)


def test_a_dense_graph_is_sampled_from_its_seed_and_agrees_with_single_cascades():
    graph, own = random_graph(1, 14, 40, certain=0), np.full(14, 10.0)
    first, again, other = (cascades(graph, own, seed)[0] for seed in (1, 1, 2))
    assert first.damage == again.damage != other.damage
    assert 0 < first.error <= 0.0025 * (10 + first.damage)
    luck = iter(random.Random(0).random, None)
    costs = [Fallout(graph, [0] * 14).of(0, luck).cost for _ in range(10_000)]
    assert first.damage == pytest.approx(np.mean(costs), abs=4 * np.std(costs) / 100)


@pytest.mark.parametrize("is_sampled", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_savings_are_what_removing_each_arrow_gives(seed, is_sampled, monkeypatch):
    if is_sampled:
        monkeypatch.setattr(ranking, "_MOST_EXACT_WORK", -1)
    graph, weights = random_graph(seed, 5, 8, [None, 2][seed % 2]), np.arange(5.0)

    def total(arrows):
        return weights @ [brute_force(graph, source, arrows)[1] for source in range(5)]

    found = ranking.savings(graph, cascades(graph, np.ones(5), 0), weights, list(range(8)), seed)
    assert [each.amount for each in found] == sorted((e.amount for e in found), reverse=True)
    assert any(each.error for each in found) == is_sampled
    for number, amount, error in found:
        truth = total(graph.arrows) - total([*graph.arrows[:number], *graph.arrows[number + 1 :]])
        assert amount == pytest.approx(truth, abs=5 * (error or 0) + 1e-9)
