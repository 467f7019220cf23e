"""The regulator's tariff for the basic network, from bus tariffs to each agent's charge."""
