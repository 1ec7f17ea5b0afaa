// Uses the generated interfaces as another package would, and checks the names that go on the wire.
#include <string>

#include <sensor_selector/msg/failures.hpp>
#include <sensor_selector/msg/integrity.hpp>
#include <sensor_selector/msg/integrity_terms.hpp>
#include <sensor_selector/msg/landmark_detections.hpp>
#include <sensor_selector/msg/selection.hpp>

int main() {
  namespace msg = sensor_selector::msg;

  msg::Selection selection;
  selection.active = {"gps0"};

  msg::Failures failures;
  failures.header = selection.header;
  failures.sensors = selection.active;
  failures.duration = 1.5;

  msg::Integrity integrity;
  integrity.horizontal.unchecked = {"all GPS"};

  msg::IntegrityTerms terms;
  terms.horizontal.terms.emplace_back().cause = "all GPS";

  msg::LandmarkDetections detections;
  detections.detections.emplace_back().position.z = 2.0;

  return std::string(rosidl_generator_traits::name<msg::Selection>()) == "sensor_selector/msg/Selection" ? 0 : 1;
}
