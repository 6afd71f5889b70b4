"""The HTML report for a design review. `page.py` puts it together."""
