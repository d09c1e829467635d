"""What cases are made from. A scene is an instance with a tour."""
