"""The anneal that two threads share."""

from dataclasses import replace

from clutopss.generators import course
from clutopss.problems.choice import problem_of
from clutopss.search import joint, vns
from clutopss.search.engines import RoutingEngine
from clutopss.search.presets import ORDERED
from clutopss.search.scale import calibrate

from support import run_of, wait_until


def test_a_thread_that_is_late_or_far_behind_finds_its_way_back(monkeypatch):
    monkeypatch.setattr(joint, "LOG_WORDS", 1)
    problem = problem_of(course.generate(seed=1, clusters=20))
    leader, helper = (RoutingEngine(problem, ORDERED, seed) for seed in range(2))
    leader.restart([[]] * problem.vehicles, calibrate(problem, []))
    anneal = joint.JointAnneal(leader, 0.5)

    def lead(steps):
        anneal.lead(0.5)
        leader.run(steps, 0.5)

    def assist(steps):
        anneal.help(helper, steps)

    lead(1000)
    anneal.enter(helper)
    for ahead, behind, engine in ((lead, assist, helper), (assist, lead, leader)):
        ahead(50_000)
        ahead(1)
        behind(1)
        behind(100)
        position = engine.annealer.replica.position
        assert engine.annealer.replica.follows and position == anneal.log.end()
    assist(0)
    helper.annealer.replica.catch_up()
    assert helper.state.routes.stops() == leader.state.routes.stops()


def test_a_large_problem_is_annealed_by_both_threads(monkeypatch):
    helped, lead, assist = [], joint.JointAnneal.lead, joint.JointAnneal.help

    def lead_with_help(anneal, temperature):
        wait_until(lambda: helped)
        lead(anneal, temperature)

    def noting_help(anneal, *arguments):
        assist(anneal, *arguments)
        helped.append(anneal)

    monkeypatch.setattr(joint.JointAnneal, "lead", lead_with_help)
    monkeypatch.setattr(joint.JointAnneal, "help", noting_help)
    monkeypatch.setattr(vns, "usable_cores", lambda: 2)
    run = run_of(course.generate(seed=1, clusters=100), seconds=1.5, backend="none").part(threads=2)
    run.options = replace(run.options, parameters={"anneal_length": 100})
    monkeypatch.setattr("clutopss.search.operators.anneal.JOINT_NODES", 0)
    monkeypatch.setattr("clutopss.search.starts.convoy.Convoy.is_ready", lambda start: False)
    vns.search(run)
    assert helped[0].is_over and helped[0].log.end() > 0
    assert run.profit > 0 and not run.notices
