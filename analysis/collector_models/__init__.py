"""The models that predict a collector's heat. Each is declared in `declarations`."""
