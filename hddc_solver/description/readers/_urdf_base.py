"""Choose the link of a URDF in whose frame the drives are placed."""

import re

import numpy as np

from ._urdf_tree import Joint, Tree

_BASE_NAME = re.compile(r"(?P<prefix>.*)base_(footprint|link)")
_SAME_FRAME = 1e-6  # m or rad. Frames that differ by less give the same places.


def drive_name(pivot: Joint) -> str:
    """The pivot joint's name without its ending."""
    return re.sub(r"(?<=\S)(_pivot)?_joint$", "", pivot.node.name, count=1)


def base_link(tree: Tree, pivots: list[Joint]) -> tuple[str, list[str]]:
    """The base frame, and the links passed over that would have given other places.

    It is the outermost base_footprint or base_link that carries all the drives, or else one that
    is fixed to their carrier and has the robot's prefix, unlike an arm_base_link. Else the root.
    """
    chain = list(tree.ancestors(pivots[0].parent))[::-1]
    for pivot in pivots[1:]:
        above = set(tree.ancestors(pivot.parent))
        chain = [link for link in chain if link in above]
    root = chain[0]
    carrier = next(link for link in chain[::-1] if link == root or tree.above[link].kind != "fixed")
    own = {f"{drive_name(pivot)}_" for pivot in pivots}
    prefixes = {
        link: found["prefix"]
        for link in (*chain, *tree.subtree(carrier, rigid=True))
        if (found := _BASE_NAME.fullmatch(link)) and found["prefix"] not in own
    }
    named = (
        link
        for link, prefix in prefixes.items()
        if link in chain or chain[-1].startswith(prefix) or prefix.endswith("/")
    )
    base = next(named, root)
    rivals = [*prefixes] if base in chain else [carrier, *prefixes]
    if base in chain and prefixes.get(base) == "":  # no prefixed name competes with a plain one
        rivals = [link for link, prefix in prefixes.items() if not prefix]
    seen_from_base = np.linalg.inv(tree.poses[base])[:2]
    return base, [
        link
        for link in dict.fromkeys(rivals)
        if abs(seen_from_base @ tree.poses[link] - np.eye(2, 4)).max() > _SAME_FRAME
    ]
