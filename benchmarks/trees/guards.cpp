// The workload of ../workloads/c_many_interrupts.golog as a tree of BehaviorTree.CPP 4.
// Usage: guards MACHINES ROUNDS. Prints the actions, then the CPU seconds of the ticks.

#include <behaviortree_cpp/bt_factory.h>

#include <ctime>
#include <iostream>
#include <string>
#include <vector>

enum Condition { ok, faulty, opened };

int main(int, char** arguments) {
  const int machines = std::stoi(arguments[1]), rounds = std::stoi(arguments[2]);
  // Plain variables, which is quicker than the blackboard.
  std::vector<Condition> state(machines + 1, ok);
  std::vector<std::pair<const char*, int>> done;
  int turn = 0;
  const auto status = [](bool holds) {
    return holds ? BT::NodeStatus::SUCCESS : BT::NodeStatus::FAILURE;
  };
  const auto act = [&](const char* name, int machine, Condition after) {
    state[machine] = after;
    done.emplace_back(name, machine);
    return BT::NodeStatus::SUCCESS;
  };

  BT::BehaviorTreeFactory factory;
  std::string xml = R"(<root BTCPP_format="4"><BehaviorTree ID="main"><ReactiveFallback>)";
  for (int m = 1; m <= machines; ++m) {
    const auto n = std::to_string(m);
    factory.registerSimpleCondition("Faulty" + n, [&, m](auto&) { return status(state[m] == faulty); });
    factory.registerSimpleAction("Inspect" + n, [&, m](auto&) { return act("inspect", m, opened); });
    factory.registerSimpleAction("Repair" + n, [&, m](auto&) { return act("repair", m, ok); });
    xml += "<Sequence><Faulty" + n + "/><Inspect" + n + "/><Repair" + n + "/></Sequence>";
  }
  factory.registerSimpleCondition("TurnsLeft", [&](auto&) { return status(turn < rounds); });
  factory.registerSimpleAction("Wear", [&](auto&) { return act("wear", turn++ * 7 % machines + 1, faulty); });
  xml += "<Sequence><TurnsLeft/><Wear/></Sequence></ReactiveFallback></BehaviorTree></root>";
  auto tree = factory.createTreeFromText(xml);

  const auto began = std::clock();
  while (tree.tickOnce() == BT::NodeStatus::SUCCESS) {
  }
  const double seconds = double(std::clock() - began) / CLOCKS_PER_SEC;
  for (const auto& [name, machine] : done) std::cout << name << '(' << machine << ")\n";
  std::cout << "FINAL\n" << seconds << '\n';
}
