// Starts `golog lsp` for domains and for the YAML files that may be their bindings.

const { workspace } = require("vscode");
const { LanguageClient } = require("vscode-languageclient/node");

let client;

exports.activate = () => {
  const server = { command: workspace.getConfiguration("golog").get("command"), args: ["lsp"] };
  const documentSelector = [{ language: "golog" }, { scheme: "file", language: "yaml" }];
  client = new LanguageClient("golog", "Golog", server, { documentSelector });
  return client.start();
};

exports.deactivate = () => client?.stop();
