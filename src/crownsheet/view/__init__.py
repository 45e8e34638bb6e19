"""A sheet as it is shown, with the audit's marks on it. The page and the HTML report both draw this."""
