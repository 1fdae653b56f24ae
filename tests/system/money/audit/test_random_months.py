# Copyright (C) 2026 T104 middleware project
# SPDX-License-Identifier: LGPL-2.1-or-later

"""Random months against a record of cash and goods. A failure is shrunk to a short story.

RANDOM_MONTHS, RANDOM_EVENTS and WALK_SEED make a longer run, and pytest's -s shows what happened.
"""

import os
import random
import tempfile

import pytest
from random_month import CARDS, EVENTS, Canteen, make_story, shrink
from rig import Simulator
from station_month import STATION_EVENTS, StationCanteen

FIRST = int(os.environ.get("WALK_SEED", "1"))
MONTHS = int(os.environ.get("RANDOM_MONTHS", "4"))
LENGTH = int(os.environ.get("RANDOM_EVENTS", "70"))


def play(kind, story, folder):
    os.chdir(tempfile.mkdtemp(dir=folder))
    simulator = Simulator("--purse", "--cards", str(CARDS), "--readers", "1")
    try:
        canteen = kind(simulator)
        canteen.play(story)
        return canteen.happened
    finally:
        simulator.close()


@pytest.mark.plain_build
@pytest.mark.parametrize("seed", range(FIRST, FIRST + MONTHS))
@pytest.mark.parametrize("kind, events", [(Canteen, EVENTS), (StationCanteen, STATION_EVENTS)],
                         ids=["files", "stations"])
def test_a_random_month(kind, events, seed, tmp_path):
    def fails(story):
        try:
            play(kind, story, tmp_path)
        except AssertionError:
            return True
        return False

    story = make_story(random.Random(seed), LENGTH, events)
    try:
        print(f"\nSeed {seed}: {dict(play(kind, story, tmp_path))}")
    except AssertionError:
        story = shrink(story, fails)
        print(f"Seed {seed} still fails as this story:", *story, sep="\n")
        play(kind, story, tmp_path)
        raise


def test_a_story_shrinks_to_the_events_that_matter():
    assert shrink(list(range(70)), lambda story: {3, 40, 41} <= set(story)) == [3, 40, 41]
