"""A monitor's status and picture in; findings, advice and a bundle out."""
