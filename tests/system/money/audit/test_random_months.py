# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Random months against a record of cash and goods. A failure is shrunk to a short story.

RANDOM_MONTHS, RANDOM_EVENTS and WALK_SEED make a longer run, and pytest's -s shows what happened.
"""

import os
import random
import tempfile

import pytest
from random_month import CARDS, Canteen, make_story, shrink
from rig import Simulator

FIRST = int(os.environ.get("WALK_SEED", "1"))
MONTHS = int(os.environ.get("RANDOM_MONTHS", "4"))
EVENTS = int(os.environ.get("RANDOM_EVENTS", "70"))


def play(story, folder):
    os.chdir(tempfile.mkdtemp(dir=folder))
    simulator = Simulator("--purse", "--cards", str(CARDS), "--readers", "1")
    try:
        canteen = Canteen(simulator)
        canteen.play(story)
        return canteen.happened
    finally:
        simulator.close()


@pytest.mark.plain_build
@pytest.mark.parametrize("seed", range(FIRST, FIRST + MONTHS))
def test_a_random_month(seed, tmp_path):
    def fails(story):
        try:
            play(story, tmp_path)
        except AssertionError:
            return True
        return False

    story = make_story(random.Random(seed), EVENTS)
    try:
        print(f"\nSeed {seed}: {dict(play(story, tmp_path))}")
    except AssertionError:
        story = shrink(story, fails)
        print(f"Seed {seed} still fails as this story:", *story, sep="\n")
        play(story, tmp_path)
        raise


def test_a_story_shrinks_to_the_events_that_matter():
    assert shrink(list(range(70)), lambda story: {3, 40, 41} <= set(story)) == [3, 40, 41]
