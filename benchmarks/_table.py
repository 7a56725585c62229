"""Prints figures beside their targets."""


def report(rows):
    """Each row is (name, value, ">=" or "<=", target). Returns 1 if a target was missed."""
    width, missed = max(len(row[0]) for row in rows), False
    for name, value, relation, target in rows:
        met = value >= target if relation == ">=" else value <= target
        missed |= not met
        print(f"{name:<{width}}  {value:8.3g}  {relation} {target:<5g} {'' if met else 'MISSED'}")
    return int(missed)
