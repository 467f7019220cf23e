"""Each module times a piece of Rateio beside its peer, and checks that their answers agree."""
