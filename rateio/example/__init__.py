"""The bundled example: the IEEE 24-bus system and 123-node feeder, with synthetic histories."""
