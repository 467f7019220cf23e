"""How much use of the transmission system to contract at each connection point."""
