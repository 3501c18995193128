// Runs a study from Node, with nothing of Adequa's but its protos.
//   npm install && node study.js [HOST:PORT [PROTOS_FOLDER]]
// It reads ADEQUA_TOKEN and ADEQUA_CA, as the Python client does.
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const [address = "127.0.0.1:50051", protos = fileURLToPath(new URL("../../protos", import.meta.url))] =
  process.argv.slice(2);
const { ADEQUA_CA: ca, ADEQUA_TOKEN: token } = process.env;

const definition = protoLoader.loadSync("adequa/v1/study_service.proto", {
  includeDirs: [protos],
  keepCase: true,
  enums: String,
  longs: Number,
});
const studies = new (grpc.loadPackageDefinition(definition).adequa.v1.StudyService)(
  address,
  ca ? grpc.credentials.createSsl(readFileSync(ca)) : grpc.credentials.createInsecure(),
  { "grpc.max_receive_message_length": 256 * 2 ** 20 },
);
const metadata = new grpc.Metadata();
if (token) metadata.set("authorization", `Bearer ${token}`);

try {
  let study = await promisify(studies.CreateStudy.bind(studies))(
    {
      case: { name: "cases/rts79" },
      options: { method: "METHOD_ENUMERATE", order: 2, load: "LOAD_MODEL_PEAK" },
      handling: { labels: { client: "node" }, timeout: { seconds: 120 } },
      request_id: randomUUID(),
    },
    metadata,
  );
  for await (study of studies.WatchStudy({ name: study.name }, metadata)) {
    console.error(`${study.name}: ${study.state}`);
  }
  if (study.state !== "STUDY_STATE_SUCCEEDED") throw new Error(study.error ?? study.state);
  console.log(JSON.stringify(study.result.system, null, 2));
} catch (error) {
  console.error(error.message);
  process.exitCode = 1;
} finally {
  studies.close();
}
