"""A choice rule of one's own.

swarm run examples/epsilon.toml --plugin examples/epsilon.py
"""

import swarm


@swarm.choice_rule("epsilon")
def epsilon(weights, draw, parameters) -> int:
    """With the probability parameters[0] any open city, and else the one with the heaviest edge."""
    if draw < parameters[0]:
        return int(draw / parameters[0] * len(weights))
    return weights.argmax()
