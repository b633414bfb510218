"""What training and evaluation of the apnea-type models share."""
