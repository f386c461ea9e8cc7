"""The functions that `bugsleft` exports, a file for each job."""
