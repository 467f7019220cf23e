"""Every table and view, declared once, and the connection to the database that holds them."""
