// Makes calls with Connect's gRPC-Web client, and prints their outcomes. Both are JSON.
// Usage: node connect_client.js URL DESCRIPTOR_SET < CALLS
import { readFileSync } from "node:fs";
import { createFileRegistry, fromBinary, fromJson, toJson } from "@bufbuild/protobuf";
import { FileDescriptorSetSchema } from "@bufbuild/protobuf/wkt";
import { createClient } from "@connectrpc/connect";
import { createGrpcWebTransport } from "@connectrpc/connect-web";

const [baseUrl, descriptors] = process.argv.slice(2);
const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(descriptors)));
const service = registry.getService("hingerot.v1.RotationService");
const client = createClient(service, createGrpcWebTransport({ baseUrl }));

async function call({ method: name, request, options, cancel }) {
  const method = service.methods.find((candidate) => candidate.name === name);
  const controller = new AbortController();
  const messages = [];
  try {
    const answer = client[method.localName](fromJson(method.input, request), {
      ...options,
      signal: controller.signal,
    });
    for await (const message of method.methodKind === "unary" ? [await answer] : answer) {
      messages.push(toJson(method.output, message));
      if (cancel) controller.abort();
    }
    return { messages, code: 0 };
  } catch ({ code, rawMessage, details }) {
    return { messages, code, error: rawMessage, details: details.map(({ type }) => type) };
  }
}

const outcomes = [];
for (const entry of JSON.parse(readFileSync(0, "utf8"))) outcomes.push(await call(entry));
console.log(JSON.stringify(outcomes));
