// OpenCode has no command hooks, so this plugin calls runok before each command.
import { spawn } from "node:child_process";

const hook = HOOK;

function call(payload) {
  return new Promise((resolve, reject) => {
    const child = spawn(hook[0], hook.slice(1), { timeout: 30000 });
    let stdout = "";
    let stderr = "";
    child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text) => (stderr += text));
    child.stdin.on("error", () => {}); // the exit status tells
    child.on("error", reject);
    child.on("close", (status) => (status === 0 ? resolve(stdout) : reject(new Error(`runok failed: ${stderr}`))));
    child.stdin.end(JSON.stringify(payload));
  });
}

export const Runok = async ({ directory }) => {
  let config;
  const agents = new Map();
  return {
    config: async (loaded) => {
      config = loaded;
    },
    "chat.params": async ({ sessionID, agent }) => {
      agents.set(sessionID, agent?.name ?? agent);
    },
    "tool.execute.before": async ({ tool, sessionID, callID }, output) => {
      if (tool !== "bash") return;
      const answer = await call({
        client: "opencode",
        hook_event_name: "PreToolUse",
        session_id: sessionID,
        tool_use_id: callID,
        cwd: directory,
        tool_name: "Bash",
        tool_input: output.args,
        permissions: config && [config.permission, config.agent?.[agents.get(sessionID)]?.permission],
      });
      const reply = JSON.parse(answer).hookSpecificOutput;
      if (reply.permissionDecision !== "allow") throw new Error(reply.permissionDecisionReason);
      if (reply.updatedInput) output.args.command = reply.updatedInput.command;
    },
  };
};
