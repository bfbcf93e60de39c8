"""The benchmark of features runs too seldom to notice a renamed command, option or action."""

import re
import shlex

from benchmarks.feature_rows import FEATURES
from hookline.cli import registry
from hookline.player.ui.actions import ACTIONS


def calls(interface):
    return [shlex.split(row.call) for row in FEATURES if row.interface == interface]


def test_each_command_that_works_on_music_has_a_row_that_parses():
    for name, *words in calls("command"):
        registry.parser_for(name).parse_args(words)
    untimed = set(registry.SUMMARIES) - {name for name, *_ in calls("command")}
    assert untimed == {"play", "ctl", "doctor", "completion"}


def test_the_screens_rows_name_actions_that_exist():
    steps = {step for call in calls("screen") for step in call}
    named = {step for step in steps if re.fullmatch(r"[a-z]+[._][a-z_]+", step)}
    assert len(named) > 10 and named <= ACTIONS.keys()


def test_no_two_rows_share_a_name():
    assert len({row.name for row in FEATURES}) == len(FEATURES)
