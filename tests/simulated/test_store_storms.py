"""The store alone in storms of faults, and proof that those notice each of its safeguards gone."""

import re

import pytest

from tests.simulated.test_simulated import SEEDS, build_with_bug, simulate

STORE_SEEDS = SEEDS // 10
SHARDS = 2

# Each is a file, a piece of it, and a wrong piece to put there.
BUGS = {
    "a reply does not wait for its sync": (
        "tertiary-store/replica.c",
        "self->failure.length ? 0 : self->ledger.rows.write_count;",
        "0;",
    ),
    "a read does not write back": (
        "tertiary-store/reads.c",
        "page.items[i].holders != page_everyone(outcome)",
        "false",
    ),
    "a wiped disk copies from too few": (
        "tertiary-store/repair.c",
        "count_copied(self) < view_cover(&store->view)",
        "count_copied(self) + is_joining < view_cover(&store->view)",
    ),
    "a member goes without first leaving": (
        "tertiary-store/view.c",
        "self->count % 2 == 1 && !self->members[place].is_leaving",
        "false",
    ),
    "a claim ignores earlier proposals": (
        "tertiary-store/claims.c",
        "if (reply->count > 0)\n        take_value",
        "if (false)\n        take_value",
    ),
}


@pytest.mark.parametrize("first", range(1, STORE_SEEDS, STORE_SEEDS // SHARDS))
def test_storms(first):
    done = simulate("store-storms", first, STORE_SEEDS // SHARDS)
    assert done.returncode == 0, f"{done.stdout}{done.stderr}to see why: store-replay SEED"
    assert done.stdout.startswith(f"{STORE_SEEDS // SHARDS} seeds passed")


@pytest.mark.parametrize("bug", BUGS)
def test_a_planted_bug_is_caught(bug, tmp_path):
    program = build_with_bug(tmp_path, *BUGS[bug])
    caught = simulate("store-storms", 1, 300, program=program)
    failure = re.match(r"seed (\d+) failed: .*(acknowledged write|and is now)", caught.stdout)
    assert failure, caught.stdout
    assert simulate("store-storms", failure[1], 1).returncode == 0
