"""Pictures of a solution, and the canvas that every picture is drawn on."""
