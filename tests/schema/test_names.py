"""A class's name means one thing."""

import ast
from collections import defaultdict

from tests.support.venues import CHECKOUT

# A public message and its journal entry share a name, as do a stream and its blocking form.
TWINS = [{"atx.messages", "atx.journal"}, {"atx.client", "atx.sync"}]
# Both are public names, which stay as they are.
PUBLIC = {"Table": {"atx.venue", "atx_study.table"}}


def test_no_two_classes_have_the_same_name():
    homes = defaultdict(list)
    for file in [*CHECKOUT.glob("shared/**/*.py"), *CHECKOUT.glob("services/**/*.py")]:
        home = ".".join(file.relative_to(CHECKOUT).with_suffix("").parts[1:3])
        for node in ast.parse(file.read_text()).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes[node.name].append(home)

    shared = {
        name: places
        for name, places in homes.items()
        if len(places) > 2 or (places[1:] and set(places) not in (*TWINS, PUBLIC.get(name)))
    }
    assert len(homes) > 500
    assert not shared
