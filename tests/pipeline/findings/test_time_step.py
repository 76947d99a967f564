"""A step that is too long is told, and the step that the hint names gives the closed form."""

import math

import pytest

from tensodsl.solvers.dynamics import integrate
from tests.running import assert_passes, run

BOB = "node bob = (0, 0, 0)\nsupport bob: x y { kz = 4000 N/m }\nmass bob: 10 kg\n"  # ω = 20 rad/s


def history(step, duration="0.5 s", more=""):
    return f'\nanalyze it {{ method = "dynamic", duration = {duration}, step = {step}, {more} }}\n'


def follow_hint(text, words, step, **settings):
    [finding] = run(text + history(step, **settings)).diagnostics
    assert words in finding.message
    result = run(text + history(finding.hints[0].split("at most ")[1], **settings))
    assert not result.diagnostics
    return result.shown["peak"]


@pytest.mark.parametrize(
    ("shape", "seconds"),
    [
        ("if time > 22 ms and time < 26 ms then 1 else 0", 0.004),
        ("exp(-((time - 25 ms) / 2 ms)^2)", 0.002 * math.sqrt(math.pi)),
        ("interpolate(time, [0, 22, 25, 28, 1000] ms, [0, 0, 1, 0, 0])", 0.003),
    ],
)
def test_a_pulse_between_two_steps(shape, seconds):
    """An impulse I gives I / m ω."""
    text = f"{BOB}load it {{ point bob: 1 kN * ({shape}) * up }}\nshow peak: bob.uz under it"
    peak = follow_hint(text, "short pulse", "10 ms", duration="0.12 s")
    assert peak == pytest.approx(1000 * seconds / 200, rel=0.03)


def test_a_pulse_at_a_time_that_no_one_number_names():
    load = "load it { point bob: 1 kN * (if abs(time - 0.2 s - 35 ms) < 0.1 ms then 1 else 0) * up }"
    assert (
        "short pulse or a fast swing at 0.235 s" in run(BOB + load + history("10 ms")).diagnostics[0].message
    )


def test_a_wave_that_is_zero_at_every_step():
    text = f"{BOB}load it {{ point bob: 1 kN * sin(360 deg * 50 Hz * time) * up }}"
    assert "fast swing" in run(text + history("10 ms")).diagnostics[0].message


@pytest.mark.parametrize(
    "shape",
    [
        "if time > 0.1 s then 1 else 0",
        "min(time / 0.1 s, 1)",
        "[k / 50 for k in 0..50][round(time / 10 ms) + 1]",
    ],
)
def test_a_jump_or_a_ramp_is_no_pulse(shape):
    assert not run(f"{BOB}load it {{ point bob: 1 N * ({shape}) * up }}" + history("10 ms")).diagnostics


def test_a_load_that_has_values_only_at_the_steps_still_runs():
    load = (
        "load it { point bob: [1, 2, 3][time / 0.0078125 s + 1] * 1 N * up }\ngoal g: bob.uz < 1 m under it"
    )
    assert_passes(run(BOB + load + history("0.0078125 s", "0.015625 s")))


def test_a_higher_mode_in_resonance():
    """It grows to F / 2 k ζ (1 − exp(−ζ ω t)), where ζ ω t is 1.2."""
    text = """
node bob = (0, 0, 0)
support bob: y { kx = 40 N/m, kz = 4000 N/m }
mass bob: 10 kg
load it { point bob: 4 N * sin(20 rad * time / 1 s) * up }
show peak: abs(bob.uz) under it
"""
    damping = "damping = 1 %, damped_between = 0.3183 Hz..3.183 Hz"
    peak = follow_hint(text, "a mode that the load excites", "30 ms", duration="6 s", more=damping)
    assert peak == pytest.approx(0.05 * (1 - math.exp(-1.2)), rel=0.03)


def test_a_ripple_that_cannot_change_a_peak_is_not_run_again(monkeypatch):
    """The swing is 7 % of the force, and with 20 steps to its period that is followed well enough."""
    plans = []

    def counted(origin, load_at, plan, *others, **named):
        plans.append(plan)
        return integrate(origin, load_at, plan, *others, **named)

    monkeypatch.setattr("tensodsl.pipeline.dynamics.integrate", counted)
    load = "load it { point bob: (if time > 0 s then 1080 N else 1000 N) * up }\nshow peak: bob.uz under it"
    result = run(BOB + load + history("15 ms", "1.5 s", "damping = 2 %"))
    assert len(plans) == 1 and not result.diagnostics
    assert result.shown["peak"] == pytest.approx(
        (1000 + 80 * (1 + math.exp(-0.02 * math.pi))) / 4000, rel=1e-3
    )


PAIR = """
node a = (0, 0, 0)
node b = (1, 0, 0) m
support a: x y { kz = 4000 N/m }
support b: x y { kz = 16000 N/m }
mass nodes: 10 kg
load it { point nodes: 40 N * down }
""" + history("2 ms", "0.32 s", 'start = "sudden"')


def test_the_peak_of_a_sum_is_not_the_sum_of_the_peaks():
    """2 − cos θ − cos 2θ is at most 3.125, though each term reaches 2."""
    result = run(
        PAIR + "show all: sum(nodes.reaction_z) under it\nshow each: mean(nodes.reaction).z under it"
    )
    assert [result.shown["all"], result.shown["each"]] == pytest.approx([125, 62.5], rel=2e-3)
    assert not result.diagnostics


@pytest.mark.parametrize("formula", ["a.reaction_z - b.reaction_z", "sum(nodes.reaction_z * nodes.x)"])
def test_other_sums_of_peaks_are_told(formula):
    [finding] = run(f"{PAIR}show it_is: {formula} under it").diagnostics
    assert "come at different times" in finding.message


def test_histories_give_the_peak_of_a_difference():
    """cos 2θ − cos θ is at most 2."""
    result = run(
        PAIR + 'show gap: max(abs(history(a, "reaction_z").value - history(b, "reaction_z").value)) under it'
    )
    assert result.shown["gap"] == pytest.approx(80, rel=2e-3)
    assert not result.diagnostics


@pytest.mark.parametrize(("pulse", "duration", "told"), [("1 kN", "0.5 s", 1), ("0 kN", "0.12 s", 0)])
def test_a_pulse_on_top_of_gusts(pulse, duration, told):
    """The gusts are as fast as the step allows, and are no pulse themselves."""
    wind = "gust(.position, 20 m/s, 20 %, 10 m, 50 Hz) * 50 N / (1 m/s)"
    blow = f"(if time > 22 ms and time < 26 ms then {pulse} else 0 kN)"
    result = run(f"{BOB}load it {{ point bob: ({wind} + {blow}) * up }}" + history("10 ms", duration))
    assert sum("short pulse" in one.message for one in result.diagnostics) == told
