#include "app/Parameters.h"

#include <utility>

#include "neurotopp/base/Error.h"

namespace neurotopp {

Parameter& Parameter::required() {
  isRequired = true;
  return *this;
}

Parameter& Parameter::advanced() {
  isAdvanced = true;
  return *this;
}

Parameter& Parameter::choices(std::vector<std::string> values) {
  allowed = std::move(values);
  return *this;
}

Parameter& Parameter::atLeast(double value) {
  minimum = value;
  return *this;
}

Parameter& Parameter::atMost(double value) {
  maximum = value;
  return *this;
}

Parameter& Parameters::add(Parameter::Kind kind, std::string name, std::string description,
                           Parameter::Value defaultValue) {
  for (const auto& other : parameters_) {
    if (other.name == name) throw Error(Failure::Internal, "The parameter -" + name + " is declared twice.");
  }
  auto& parameter = parameters_.emplace_back();
  parameter.kind = kind;
  parameter.name = std::move(name);
  parameter.description = std::move(description);
  parameter.defaultValue = std::move(defaultValue);
  return parameter;
}

Parameter& Parameters::inputFile(std::string name, std::string description, std::vector<std::string> formats) {
  return add(Parameter::Kind::InputFile, std::move(name), std::move(description), std::string())
      .choices(std::move(formats));
}

Parameter& Parameters::inputFiles(std::string name, std::string description, std::vector<std::string> formats) {
  return add(Parameter::Kind::InputFiles, std::move(name), std::move(description), std::vector<std::string>())
      .choices(std::move(formats));
}

Parameter& Parameters::outputFile(std::string name, std::string description, std::vector<std::string> formats) {
  auto& file = add(Parameter::Kind::OutputFile, std::move(name), std::move(description), std::string());
  if (formats.size() > 1) {
    text(file.name + "_type", "", "The format of '" + file.name + "', where its extension does not tell.")
        .choices(formats)
        .advanced();
  }
  return file.choices(std::move(formats));
}

Parameter& Parameters::text(std::string name, std::string defaultValue, std::string description) {
  return add(Parameter::Kind::Text, std::move(name), std::move(description), std::move(defaultValue));
}

Parameter& Parameters::texts(std::string name, std::vector<std::string> defaultValue, std::string description) {
  return add(Parameter::Kind::Texts, std::move(name), std::move(description), std::move(defaultValue));
}

Parameter& Parameters::integer(std::string name, int defaultValue, std::string description) {
  return add(Parameter::Kind::Integer, std::move(name), std::move(description), defaultValue);
}

Parameter& Parameters::number(std::string name, double defaultValue, std::string description) {
  return add(Parameter::Kind::Number, std::move(name), std::move(description), defaultValue);
}

Parameter& Parameters::flag(std::string name, std::string description) {
  return add(Parameter::Kind::Flag, std::move(name), std::move(description), false);
}

void Parameters::section(const std::string& name, std::string description) {
  sections_[name] = std::move(description);
}

Arguments::Arguments(const Parameters& parameters) : values_{{"threads", 1}, {"force", false}} {
  for (const auto& parameter : parameters.all()) values_[parameter.name] = parameter.defaultValue;
}

template <class T>
const T& Arguments::get(const std::string& name) const {
  const auto found = values_.find(name);
  const T* value = found == values_.end() ? nullptr : std::get_if<T>(&found->second);
  if (value == nullptr) throw Error(Failure::Internal, "The parameter -" + name + " is not declared with this type.");
  return *value;
}

const std::string& Arguments::text(const std::string& name) const {
  return get<std::string>(name);
}

const std::vector<std::string>& Arguments::texts(const std::string& name) const {
  return get<std::vector<std::string>>(name);
}

int Arguments::integer(const std::string& name) const {
  return get<int>(name);
}

double Arguments::number(const std::string& name) const {
  return get<double>(name);
}

bool Arguments::flag(const std::string& name) const {
  return get<bool>(name);
}

}  // namespace neurotopp
