# One landmark as a camera saw it.

string id                     # The id parameter of a landmark sensor, by default its name.
geometry_msgs/Point position  # [m] The landmark in the camera's frame.
float64[9] covariance         # [m^2] Row-major, in the same frame. All zero means unknown.
