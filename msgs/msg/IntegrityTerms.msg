# What the protection levels of one tick are made of. Integrity.msg says what a cause is.

std_msgs/Header header  # The stamp of the tick's selection, integrity and odometry.

ProtectionTerms horizontal
ProtectionTerms vertical
