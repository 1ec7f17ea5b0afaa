#!/usr/bin/env python3
"""A rangefinder driver that the selector switches, and that comes back on if the selector dies.

Copy FailSafeSwitch into a real driver. The rangefinder here is pretend: never run it on a vehicle.
"""

import random
from collections.abc import Callable

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from sensor_msgs.msg import Range
from std_msgs.msg import Bool

# The selector repeats itself every second, so this allows for two lost messages.
LEASE_SECONDS = 3.5


class FailSafeSwitch:
    """Keeps a sensor on, except while the selector goes on saying that it should be off."""

    def __init__(self, node: Node, topic: str, set_power: Callable[[bool], None]) -> None:
        self._logger = node.get_logger()
        self._set_power = set_power
        self._is_on = True
        set_power(True)

        self._lease = node.create_timer(LEASE_SECONDS, self._on_lease_end)
        self._lease.cancel()

        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        node.create_subscription(Bool, topic, self._on_enable, latched)

    def _on_enable(self, message: Bool) -> None:
        self._switch(message.data)

    def _on_lease_end(self) -> None:
        self._logger.warning('the selector is silent; failing safe')
        self._switch(True)

    def _switch(self, on: bool) -> None:
        if on:
            self._lease.cancel()
        else:
            self._lease.reset()

        if on != self._is_on:
            self._is_on = on
            self._set_power(on)


class PretendRangefinder:
    """Stands in for hardware: while it has power, it measures about 2 m at 20 Hz."""

    def __init__(self, node: Node, topic: str) -> None:
        self._node = node
        self._publisher = node.create_publisher(Range, topic, qos_profile_sensor_data)
        self._timer = node.create_timer(0.05, self._measure)

    def set_power(self, on: bool) -> None:
        if on:
            self._timer.reset()
        else:
            self._timer.cancel()
        self._node.get_logger().info('power on' if on else 'power off')

    def _measure(self) -> None:
        message = Range(radiation_type=Range.INFRARED, min_range=0.1, max_range=40.0, range=random.gauss(2.0, 0.02))
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.header.frame_id = 'altimeter'
        self._publisher.publish(message)


def main() -> None:
    rclpy.init()
    node = Node('switched_driver')
    rangefinder = PretendRangefinder(node, 'altimeter/range')
    FailSafeSwitch(node, 'sensor_selector/enable/altimeter', rangefinder.set_power)

    try:
        rclpy.spin(node)
    except (KeyboardInterrupt, ExternalShutdownException):
        pass
    finally:
        rclpy.try_shutdown()


if __name__ == '__main__':
    main()
