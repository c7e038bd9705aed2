// OpenCode has no command hooks, so this plugin calls runok around each tool.
import { spawn } from "node:child_process";

const hook = HOOK;
const fileTools = FILE_TOOLS;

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
  const send = async (event, { tool, sessionID, callID }, fields) => {
    const answer = await call({
      client: "opencode",
      hook_event_name: event,
      session_id: sessionID,
      tool_use_id: callID,
      cwd: directory,
      tool_name: tool,
      ...fields,
    });
    return answer ? JSON.parse(answer).hookSpecificOutput : {};
  };
  return {
    config: async (loaded) => {
      config = loaded;
    },
    "chat.params": async ({ sessionID, agent }) => {
      agents.set(sessionID, agent?.name ?? agent);
    },
    "tool.execute.before": async (input, output) => {
      const permissions = config && [config.permission, config.agent?.[agents.get(input.sessionID)]?.permission];
      const reply = await send("PreToolUse", input, { tool_input: output.args, permissions });
      if ((reply.permissionDecision ?? "allow") !== "allow") throw new Error(reply.permissionDecisionReason);
      if (reply.updatedInput) output.args.command = reply.updatedInput.command;
    },
    "tool.execute.after": async (input, output) => {
      if (!fileTools.includes(input.tool)) return;
      const reply = await send("PostToolUse", input, { tool_input: input.args, tool_response: output.output });
      output.output = reply.updatedToolOutput ?? output.output;
    },
  };
};
