"""Links, their clusters, lasting ids and the best record of each place."""
