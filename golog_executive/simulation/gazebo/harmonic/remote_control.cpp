// A Gazebo Harmonic system that holds the world still and obeys requests on a socket, one line
// each. server.py is the other end. It commands the world by the topics that ros_gz would use.
// A state is: x y z, qx qy qz qw, linear and angular velocity.
//
//   step COUNT MODEL VX VY WZ  ->  the time, after COUNT steps or as soon as Gazebo is paused
//   get ENTITY FRAME           ->  its state, or an empty line if a name is unknown
//   set MODEL FRAME STATE      ->  1, or an empty line. The next step moves it to that pose
//   send TOPIC [NUMBER]        ->  no reply. It takes effect in the next step
//   watch TOPIC 1 or 0         ->  no reply. A sensor is rendered only while it is watched
//   scan SENSOR                ->  the time and the ranges of the latest scan that was watched

#include <sys/socket.h>
#include <unistd.h>

#include <cstdio>
#include <cstdlib>
#include <future>
#include <map>
#include <mutex>
#include <sstream>

#include <gz/msgs/double.pb.h>
#include <gz/msgs/empty.pb.h>
#include <gz/msgs/laserscan.pb.h>
#include <gz/msgs/twist.pb.h>
#include <gz/plugin/Register.hh>
#include <gz/sim/Link.hh>
#include <gz/sim/Model.hh>
#include <gz/sim/System.hh>
#include <gz/sim/Util.hh>
#include <gz/transport/Node.hh>

using namespace gz;
using math::Pose3d;
using math::Vector3d;
using World = sim::EntityComponentManager;

class RemoteControl : public sim::System, public sim::ISystemPreUpdate {
 public:
  RemoteControl() : socket_(std::atoi(std::getenv("GOLOG_SOCKET"))) {
    requests_ = fdopen(socket_, "r");
    node_.Subscribe("/delivered", &RemoteControl::OnDelivered, this);
  }

  void PreUpdate(const sim::UpdateInfo& info, World& world) override {
    if (steps_left_ == 0 || info.paused) {
      if (info.paused) usleep(20000);
      Reply(std::to_string(std::chrono::duration<double>(info.simTime - info.dt).count()));
      for (steps_left_ = 0; steps_left_ == 0;) Obey(world);
      AwaitDelivery();
    }
    --steps_left_;
  }

 private:
  void Obey(World& world) {
    char line[1024];
    if (!std::fgets(line, sizeof line, requests_)) _exit(0);  // The other end is gone.
    std::istringstream in(line);
    std::ostringstream out;
    out.precision(10);
    std::string verb, name, frame;
    in >> verb;
    if (verb == "step") return Step(in);
    in >> name;
    if (verb == "send") return Send(name, in);
    if (verb == "watch") return Watch(name, in);
    if (verb == "scan") {
      WriteScan(out);
    } else {
      in >> frame;
      const sim::Entity entity = Find(name, world), origin = Find(frame, world);
      if (entity && (origin || frame == "world")) {
        verb == "get" ? Get(entity, origin, world, out) : Set(entity, origin, world, in, out);
      }
    }
    Reply(out.str());
  }

  void Step(std::istream& in) {
    std::string model;
    Vector3d velocity;
    in >> steps_left_ >> model >> velocity;
    if (velocity.Equal(velocity_, 0)) return;
    velocity_ = velocity;
    msgs::Twist twist;
    twist.mutable_linear()->set_x(velocity.X());
    twist.mutable_linear()->set_y(velocity.Y());
    twist.mutable_angular()->set_z(velocity.Z());
    Publish("/cmd_vel", twist);
  }

  void Send(const std::string& topic, std::istream& in) {
    double value;
    if (!(in >> value)) return Publish(topic, msgs::Empty());
    msgs::Double number;
    number.set_data(value);
    Publish(topic, number);
  }

  template <typename Message>
  void Publish(const std::string& topic, const Message& message) {
    auto& publisher = publishers_[topic];
    if (!publisher) publisher = node_.Advertise<Message>(topic);
    publisher.Publish(message);
    undelivered_ = true;
  }

  // One thread delivers this process's messages in order, so ours comes after all the others.
  void AwaitDelivery() {
    if (!undelivered_) return;
    auto delivered = (delivery_ = {}).get_future();
    Publish("/delivered", msgs::Empty());
    delivered.wait();
    undelivered_ = false;
  }

  void OnDelivered(const msgs::Empty&) { std::promise<void>(std::move(delivery_)).set_value(); }

  void Watch(const std::string& topic, std::istream& in) {
    bool wanted;
    in >> wanted;
    wanted ? node_.Subscribe(topic, &RemoteControl::OnSensed, this) : node_.Unsubscribe(topic);
  }

  void OnSensed(const transport::ProtoMsg& message) {
    const std::lock_guard<std::mutex> lock(scan_mutex_);
    if (message.GetDescriptor() == scan_.GetDescriptor()) scan_.CopyFrom(message);
  }

  void WriteScan(std::ostream& out) {
    const std::lock_guard<std::mutex> lock(scan_mutex_);
    out << scan_.header().stamp().sec() + scan_.header().stamp().nsec() * 1e-9;
    out.precision(5);
    for (double range : scan_.ranges()) out << ' ' << range;
  }

  sim::Entity Find(const std::string& name, const World& world) {
    auto known = entities_.find(name);
    if (known != entities_.end() && world.HasEntity(known->second)) return known->second;
    for (auto entity : sim::entitiesFromScopedName(name, world)) {
      if (sim::Model(entity).Valid(world) || sim::Link(entity).Valid(world)) {
        return entities_[name] = entity;
      }
    }
    return sim::kNullEntity;
  }

  // Physics reports a link's velocity from the step after the first question on.
  static std::pair<Vector3d, Vector3d> Velocity(sim::Entity entity, World& world) {
    if (!entity) return {};
    const sim::Model model(entity);
    const sim::Link link(model.Valid(world) ? model.CanonicalLink(world) : entity);
    const auto linear = link.WorldLinearVelocity(world), angular = link.WorldAngularVelocity(world);
    if (linear && angular) return {*linear, *angular};
    link.EnableVelocityChecks(world);
    return {};
  }

  static Pose3d PoseOf(sim::Entity entity, const World& world) {
    return entity ? sim::worldPose(entity, world) : Pose3d::Zero;
  }

  void Get(sim::Entity entity, sim::Entity frame, World& world, std::ostream& out) {
    const Pose3d origin = PoseOf(frame, world), pose = origin.Inverse() * PoseOf(entity, world);
    const auto own = Velocity(entity, world), frames = Velocity(frame, world);
    const auto& q = pose.Rot();
    out << pose.Pos() << ' ' << q.X() << ' ' << q.Y() << ' ' << q.Z() << ' ' << q.W() << ' '
        << origin.Rot().RotateVectorReverse(own.first - frames.first) << ' '
        << origin.Rot().RotateVectorReverse(own.second - frames.second);
  }

  void Set(sim::Entity entity, sim::Entity frame, World& world, std::istream& in,
           std::ostream& out) {
    sim::Model model(entity);
    if (!model.Valid(world)) return;
    Pose3d pose;
    auto& q = pose.Rot();
    in >> pose.Pos() >> q.X() >> q.Y() >> q.Z() >> q.W();
    q.Normalize();
    model.SetWorldPoseCmd(world, PoseOf(frame, world) * pose);
    out << 1;
  }

  void Reply(std::string text) {
    text += '\n';
    if (send(socket_, text.data(), text.size(), MSG_NOSIGNAL) < 0) _exit(0);
  }

  const int socket_;
  int steps_left_ = 0;
  std::FILE* requests_;
  Vector3d velocity_;
  std::map<std::string, sim::Entity> entities_;
  std::map<std::string, transport::Node::Publisher> publishers_;
  bool undelivered_ = false;
  std::promise<void> delivery_;
  std::mutex scan_mutex_;
  msgs::LaserScan scan_;
  transport::Node node_;
};

GZ_ADD_PLUGIN(RemoteControl, sim::System, sim::ISystemPreUpdate)
