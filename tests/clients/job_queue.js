// Installs graphile-worker's schema, has four workers run 1,000 jobs, and prints what they did.
const { Logger, makeWorkerUtils, run, runMigrations } = require("graphile-worker");
const { Pool } = require("pg");

const JOBS = 1000;

async function main() {
  const pgPool = new Pool();
  const fail = (error) => { throw error; };
  pgPool.on("error", fail).on("connect", (client) => client.on("error", fail));
  const logger = new Logger(() => (level, message) => level === "error" && fail(message));
  await runMigrations({ pgPool, logger });
  await pgPool.query("CREATE TABLE done (job int, worker text)");

  // The second replaces the first, since they have one key.
  const utils = await makeWorkerUtils({ pgPool, logger });
  await utils.addJob("note", { job: -1 }, { jobKey: "first" });
  await utils.addJob("note", { job: 1 }, { jobKey: "first" });
  await pgPool.query(`SELECT graphile_worker.add_job('note', json_build_object('job', i),
                               queue_name => CASE WHEN i % 10 = 0 THEN 'serial' END)
                      FROM generate_series(2, $1::int) i`, [JOBS]);

  let runs = 0, finish;
  const finished = new Promise((resolve) => { finish = resolve; });
  const note = async ({ job }, helpers) => {
    await helpers.query("INSERT INTO done VALUES ($1, $2)", [job, helpers.job.locked_by]);
    if (++runs === JOBS) finish();
  };
  const options = { pgPool, logger, taskList: { note }, crontab: "\n", pollInterval: 50 };
  const runners = await Promise.all([1, 2, 3, 4].map(() => run(options)));
  await finished;
  for (const runner of runners) await runner.stop();

  const { rows } = await pgPool.query(`
    SELECT count(*)::int AS runs, count(DISTINCT job)::int AS jobs, min(job) AS first,
           count(DISTINCT worker)::int AS workers FROM done`);
  console.log(JSON.stringify(rows[0]));
  await utils.release();
  await pgPool.end();
}

main();
