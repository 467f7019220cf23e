"""Settings for the three-bus deck, and its tariffs by hand.

The circuits cost 12 and 24 million, or 5 and 20 R$/kW·month when full. Both uniform tariffs are 5.

            flow 1-2   flow 2-3   π at 1, 2, 3     generation    load
regional      120          0      0, -3, -3        6, 3, 3       3.5, 5, 5
national      100        -20      0, -2.5, 1.5     4.5, 2, 6     4.15, 5.4, 3.4
"""

TUST = "[tust]\nrevenue = 36e6\nregional_share = 0.5\nfloor_share = 0.6\n"
ENVELOPE = TUST + "[tust.envelope]\ninflation = 0.10\n"
