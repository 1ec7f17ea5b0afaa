// Reads an MCAP file with Foxglove's libraries, in sequence and through its indexes, verifying every
// checksum and decoding every message by the file's own schemas. Prints what it found as JSON.
import { readFileSync } from "node:fs";

import rosmsg from "@foxglove/rosmsg";
import { MessageReader } from "@foxglove/rosmsg2-serialization";
import { McapIndexedReader, McapStreamReader } from "@mcap/core";
import { decompress } from "fzstd";

const bytes = new Uint8Array(readFileSync(process.argv[2]));
const decompressHandlers = { zstd: (data, size) => decompress(data, new Uint8Array(Number(size))) };

function readInSequence() {
  const reader = new McapStreamReader({ decompressHandlers, validateCrcs: true, includeChunks: true });
  reader.append(bytes);

  const found = { messages: 0, checksums: 0, unchecked: 0 };
  for (let record; (record = reader.nextRecord()); ) {
    const checksum = record.uncompressedCrc ?? record.dataSectionCrc ?? record.summaryCrc;
    found.messages += record.type === "Message";
    found.checksums += checksum > 0;
    found.unchecked += checksum === 0;
  }
  if (!reader.done()) {
    throw new Error("the file does not end in a footer");
  }
  return found;
}

async function readByIndex() {
  const readable = {
    size: async () => BigInt(bytes.length),
    read: async (offset, size) => bytes.subarray(Number(offset), Number(offset + size)),
  };
  const reader = await McapIndexedReader.Initialize({ readable, decompressHandlers });

  const topics = {};
  const decoders = new Map();
  for (const [id, channel] of reader.channelsById) {
    const schema = reader.schemasById.get(channel.schemaId);
    decoders.set(id, new MessageReader(rosmsg.parse(new TextDecoder().decode(schema.data), { ros2: true })));
    topics[channel.topic] = { type: schema.name, count: 0, stated: Number(reader.statistics.channelMessageCounts.get(id)) };
  }
  for await (const message of reader.readMessages({ validateCrcs: true })) {
    const topic = topics[reader.channelsById.get(message.channelId).topic];
    topic.count++;
    topic.last = decoders.get(message.channelId).readMessage(message.data);
  }

  const metadata = {};
  for await (const record of reader.readMetadata()) {
    metadata[record.name] = Object.fromEntries(record.metadata);
  }
  return { topics, metadata };
}

const found = { ...readInSequence(), ...(await readByIndex()) };
console.log(JSON.stringify(found, (_, value) => (typeof value === "bigint" ? Number(value) : value)));
