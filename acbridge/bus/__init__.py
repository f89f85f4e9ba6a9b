"""The task of one port: whose turn it is, the commands that wait, and listening only."""
