"""/forecasts: the demand that the deciders plan on."""
