"""A caste that declares its options, the settings that it reads, and a guarantee."""

import swarm


class Homesickness(swarm.Options):
    homesickness: float = 2.0


@swarm.caste("strict-homebody")
class StrictHomebody(swarm.Caste, guarantees=swarm.Guarantee.COMPLETE_STATE):
    """A homebody whose options are checked before the run."""

    options_model = Homesickness
    reads = ()
    biased = True

    def bias(self) -> swarm.Factor:
        options = self.options_in(self.nest.settings.options)
        return swarm.Factor(self.nest.terrain.distances, power=-options.homesickness)
