// A peer on Cyclone DDS, with its own serializer. It does the one thing that its argument names, prints what it
// received, and exits.

#include <dds/dds.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "peer.h"

static dds_entity_t participant;

static dds_entity_t must(dds_entity_t result) {
  if (result < 0) {
    fprintf(stderr, "peer: %s\n", dds_strretcode(result));
    exit(1);
  }
  return result;
}

enum kind { BEST_EFFORT, RELIABLE, LATCHED };
typedef dds_entity_t create_fn(dds_entity_t, dds_entity_t, const dds_qos_t *, const dds_listener_t *);

static dds_entity_t endpoint(create_fn create, const char *name, const dds_topic_descriptor_t *type, enum kind kind) {
  dds_qos_t *qos = dds_create_qos();
  dds_qset_reliability(qos, kind == BEST_EFFORT ? DDS_RELIABILITY_BEST_EFFORT : DDS_RELIABILITY_RELIABLE, DDS_SECS(1));
  dds_qset_durability(qos, kind == LATCHED ? DDS_DURABILITY_TRANSIENT_LOCAL : DDS_DURABILITY_VOLATILE);
  dds_qset_history(qos, DDS_HISTORY_KEEP_ALL, 0);
  dds_entity_t made = must(create(participant, must(dds_create_topic(participant, type, name, NULL, NULL)), qos, NULL));
  dds_delete_qos(qos);
  return made;
}

// The sample is on loan until the process ends.
static void *take(dds_entity_t reader) {
  for (;; dds_sleepfor(DDS_MSECS(1))) {
    void *sample = NULL;
    dds_sample_info_t info;
    if (must(dds_take(reader, &sample, &info, 1, 1)) == 1 && info.valid_data) return sample;
  }
}

// Prints a fix, and sends it back one meter higher until its reader has come and gone.
static void echo(void) {
  dds_entity_t reader = endpoint(dds_create_reader, "rt/fix", &sensor_msgs_msg_dds__NavSatFix__desc, BEST_EFFORT);
  dds_entity_t writer = endpoint(dds_create_writer, "rt/echo", &sensor_msgs_msg_dds__NavSatFix__desc, RELIABLE);

  sensor_msgs_msg_dds__NavSatFix_ *fix = take(reader);
  printf("%s %d %g %g %d\n", fix->header.frame_id, fix->status.status, fix->latitude, fix->position_covariance[8],
         fix->position_covariance_type);
  fix->altitude += 1;

  dds_publication_matched_status_t matched;
  do {
    must(dds_write(writer, fix));
    dds_sleepfor(DDS_MSECS(10));
    must(dds_get_publication_matched_status(writer, &matched));
  } while (matched.total_count == 0 || matched.current_count > 0);
}

static void latched(void) {
  std_msgs_msg_dds__Bool_ *enable =
      take(endpoint(dds_create_reader, "rt/server/enable", &std_msgs_msg_dds__Bool__desc, LATCHED));
  printf("%s\n", enable->data ? "true" : "false");
}

// Prints the node, and whether the graph lists the writer of its latched topic by the GUID that DDS gave it.
static void graph(void) {
  dds_entity_t reader = endpoint(dds_create_reader, "rt/server/enable", &std_msgs_msg_dds__Bool__desc, LATCHED);
  take(reader);
  dds_instance_handle_t handle;
  must(dds_get_matched_publications(reader, &handle, 1));
  dds_builtintopic_endpoint_t *writer = dds_get_matched_publication_data(reader, handle);

  rmw_dds_common_msg_dds__ParticipantEntitiesInfo_ *info = take(
      endpoint(dds_create_reader, "ros_discovery_info", &rmw_dds_common_msg_dds__ParticipantEntitiesInfo__desc, LATCHED));
  rmw_dds_common_msg_dds__NodeEntitiesInfo_ *node = &info->nodes._buffer[0];
  int listed = 0;
  for (uint32_t i = 0; i < node->writers._length; i++) listed += !memcmp(node->writers._buffer[i].data, &writer->key, 16);

  char *user_data;
  dds_qget_userdata(writer->qos, (void **)&user_data, &(size_t){0});
  printf("%s %s participant=%d writer=%d %s\n", node->node_namespace, node->node_name,
         !memcmp(info->gid.data, &writer->participant_key, 16), listed, user_data);
}

// Calls a service twice as rmw_cyclonedds would: as soon as both ends have matched, and with no second try.
static void call(void) {
  dds_entity_t writer = endpoint(dds_create_writer, "rq/server/list_parametersRequest",
                                 &rcl_interfaces_srv_dds__ListParameters_Request__desc, RELIABLE);
  dds_entity_t reader = endpoint(dds_create_reader, "rr/server/list_parametersReply",
                                 &rcl_interfaces_srv_dds__ListParameters_Response__desc, RELIABLE);
  while (dds_get_matched_subscriptions(writer, NULL, 0) < 1 || dds_get_matched_publications(reader, NULL, 0) < 1) {
    dds_sleepfor(DDS_MSECS(1));
  }

  char *prefix = "cyclone";
  rcl_interfaces_srv_dds__ListParameters_Request_ request = {.prefixes = {._length = 1, ._buffer = &prefix}};
  must(dds_get_instance_handle(writer, &request.client));
  for (request.call = 1; request.call <= 2; request.call++) {
    request.depth = 10 * request.call;
    must(dds_write(writer, &request));

    rcl_interfaces_srv_dds__ListParameters_Response_ *reply;
    do reply = take(reader);
    while (reply->client != request.client);
    printf("%d %s %s\n", (int)reply->call, reply->names._buffer[0], reply->names._buffer[1]);
  }
}

int main(int argc, char **argv) {
  if (argc != 3) return 2;
  participant = must(dds_create_participant(atoi(argv[1]), NULL, NULL));

  if (!strcmp(argv[2], "echo")) echo();
  if (!strcmp(argv[2], "latched")) latched();
  if (!strcmp(argv[2], "graph")) graph();
  if (!strcmp(argv[2], "call")) call();
  return dds_delete(participant) < 0;
}
