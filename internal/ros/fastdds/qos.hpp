// The Fast DDS settings for a participant and its endpoints.
#pragma once

#include <algorithm>
#include <memory>
#include <sstream>
#include <stdexcept>

#include "shim.h"
#include "versions.hpp"

namespace shim {

// As many participants of one host as ROS 2 looks for without multicast.
constexpr uint32_t participants_per_peer = 32;

// Room for a burst while the receiving thread waits for a core. The kernel caps it at net.core.rmem_max.
constexpr uint32_t receive_buffer_bytes = 4 << 20;

// Sent only while a sample is unacknowledged. The default of 3 s is how long a lost last sample would stay lost.
constexpr int64_t heartbeat_period_ns = 100'000'000;

inline Duration duration(int64_t ns) {
  return {static_cast<int32_t>(ns / 1'000'000'000), static_cast<uint32_t>(ns % 1'000'000'000)};
}

inline std::vector<uint8_t> octets(const std::string &text) { return {text.begin(), text.end()}; }

inline fast::DomainParticipantQos profile(const shim_options &options) {
  auto *factory = fast::DomainParticipantFactory::get_instance();
  if (*options.profiles_file && !ok(factory->load_XML_profiles_file(options.profiles_file))) {
    throw std::runtime_error(std::string("cannot read the profiles file ") + options.profiles_file);
  }
  factory->load_profiles();  // Only now does a default profile take effect.
  return options.ignore_profiles ? fast::DomainParticipantQos() : factory->get_default_participant_qos();
}

inline void set_transports(fast::DomainParticipantQos &qos, const shim_options &options) {
  // Different versions of Fast DDS abort on each other's shared memory, and the node may meet any of them.
  auto &transports = qos.transport().user_transports;
  auto unwanted = [&](const auto &descriptor) {
    return options.loopback_only || dynamic_cast<transport::SharedMemTransportDescriptor *>(descriptor.get());
  };
  transports.erase(std::remove_if(transports.begin(), transports.end(), unwanted), transports.end());

  if (transports.empty() || qos.transport().use_builtin_transports) {
    auto udp = std::make_shared<transport::UDPv4TransportDescriptor>();
    udp->non_blocking_send = true;
    udp->receiveBufferSize = receive_buffer_bytes;
    udp->maxInitialPeersRange = participants_per_peer;
    if (options.loopback_only) udp->interfaceWhiteList.emplace_back("127.0.0.1");
    transports.push_back(udp);
  }
  qos.transport().use_builtin_transports = false;
}

inline void set_discovery(fast::DomainParticipantQos &qos, const shim_options &options) {
  auto &builtin = qos.wire_protocol().builtin;
  auto add_peer = [&](const std::string &address, uint32_t port) {
    rtps::Locator_t locator(port);
    rtps::IPLocator::setIPv4(locator, address);
    builtin.initialPeersList.push_back(locator);
  };

  std::istringstream peers(options.peers);
  for (std::string address; peers >> address;) add_peer(address, 0);  // Port 0 stands for each participant's.

  if (options.no_multicast) {
    // With no locator at all, Fast DDS would add its multicast one.
    builtin.metatrafficMulticastLocatorList.clear();
    builtin.metatrafficUnicastLocatorList.push_back(rtps::Locator_t());
  } else if (*options.peers) {
    // Naming any peer replaces the multicast group, unless that is named too.
    add_peer("239.255.0.1", qos.wire_protocol().port.getMulticastPort(options.domain));
  }

  if (options.alone) {
    qos.allocation().participants = decltype(qos.allocation().participants)::fixed_size_configuration(1);
  }
}

inline fast::DomainParticipantQos participant_qos(const shim_options &options) {
  auto qos = profile(options);
  set_transports(qos, options);
  set_discovery(qos, options);

  qos.name(options.name);
  qos.user_data().data_vec(octets(options.user_data));
  qos.wire_protocol().builtin.readerHistoryMemoryPolicy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  qos.wire_protocol().builtin.writerHistoryMemoryPolicy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  return qos;
}

template <typename Qos>
Qos endpoint_qos(const shim_topic &topic) {
  Qos qos;
  qos.reliability().kind = topic.reliable ? fast::RELIABLE_RELIABILITY_QOS : fast::BEST_EFFORT_RELIABILITY_QOS;
  qos.durability().kind = topic.latched ? fast::TRANSIENT_LOCAL_DURABILITY_QOS : fast::VOLATILE_DURABILITY_QOS;
  if (topic.lifespan_ns > 0) qos.lifespan().duration = duration(topic.lifespan_ns);
  qos.user_data().data_vec(octets(topic.user_data));

  // Keeping only the last samples is what lets a writer go on past a stalled reader.
  qos.history().kind = fast::KEEP_LAST_HISTORY_QOS;
  qos.history().depth = topic.depth;
  qos.resource_limits().max_instances = 1;
  qos.resource_limits().max_samples = qos.resource_limits().max_samples_per_instance = topic.depth;
  qos.resource_limits().allocated_samples = 1;
  qos.endpoint().history_memory_policy = rtps::PREALLOCATED_WITH_REALLOC_MEMORY_MODE;
  qos.data_sharing().off();
  return qos;
}

inline fast::DataWriterQos writer_qos(const shim_topic &topic) {
  auto qos = endpoint_qos<fast::DataWriterQos>(topic);
  qos.publish_mode().kind = fast::SYNCHRONOUS_PUBLISH_MODE;  // No thread to wake, and topics stay in order.
  heartbeat_period(qos) = duration(heartbeat_period_ns);
  return qos;
}

}  // namespace shim
