"""The verdict on a run, as its page and the API give it. The rules are in `domain.batch`."""
