# The landmarks found in one image. Publish it even when there are none: that tells a
# working camera from a dead one.

std_msgs/Header header  # The stamp is the time of exposure.
LandmarkDetection[] detections
