"""`export-collector`: a measured curve in the forms that a bench file, EnergyPlus and SAM take."""
