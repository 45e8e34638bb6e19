"""The page: a server on this machine alone, and what it shows in a browser.

The browser keeps the user's files, and sends them with each job. Jobs run in worker processes, so that one can be
cancelled and a bad file cannot stop the server. Nothing is written to the disk.
"""
