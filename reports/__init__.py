"""Result tables to HTML, PDF and spreadsheets."""
