"""Fly a scenario in Gazebo, with the node in the loop.

    ros2 launch sensor_selector sitl.launch.py scenario:=gps-jamming gui:=false

`sensor-selector sitl` starts Gazebo, the fault injector, the node and the pilot. They are its
children and not this file's, so that they share a private DDS domain on loopback and all end with the flight.
"""

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess
from launch.events.process import ProcessExited
from launch.substitutions import LaunchConfiguration
from launch_ros.substitutions import ExecutableInPackage

ARGUMENTS = [
    DeclareLaunchArgument('scenario', default_value='gps-jamming', description='A built-in scenario, or a file.'),
    DeclareLaunchArgument('gui', default_value='true', choices=['true', 'false', 'True', 'False'],
                          description="Show Gazebo's window."),
    DeclareLaunchArgument('seed', default_value='1', description='For the faults, the gusts and the slow errors.'),
    DeclareLaunchArgument('out', default_value='out/gazebo', description='The folder for the report and the logs.'),
]


def fail_unless_passed(event: ProcessExited, context: LaunchContext) -> None:
    """Make `ros2 launch` fail with the flight, which it would otherwise only log."""
    if event.returncode != 0 and not context.is_shutdown:
        raise RuntimeError(f'sitl exited with status {event.returncode}')


def generate_launch_description() -> LaunchDescription:
    """Describe the flight."""
    sitl = ExecuteProcess(
        name='sitl',
        cmd=[
            ExecutableInPackage(package='sensor_selector', executable='sensor-selector'),
            'sitl', LaunchConfiguration('scenario'), '--simulator', 'gazebo',
            ['--gui=', LaunchConfiguration('gui')],
            '--seed', LaunchConfiguration('seed'), '--out', LaunchConfiguration('out'),
        ],
        output='screen',
        sigterm_timeout='10',
        on_exit=fail_unless_passed,
    )
    return LaunchDescription([*ARGUMENTS, sitl])
