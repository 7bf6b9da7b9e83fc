<model format="1" type="chart" name="control-tower" version="1.0" time-unit="min" initial="idle">
  <about>
    Clears one plane at a time for the runway, and then waits until the runway is free.

    Flights arrive as positive numbers to land, and as negative ones to leave. The paper's
    emergency landings are left out.
  </about>
  <reference>Wainer (2002). CD++: a toolkit to develop DEVS models. Software: Practice and Experience 32.</reference>
  <input name="request">A flight that wants the runway</input>
  <input name="cleared">A flight that has left the runway</input>
  <output name="land">A flight that may land</output>
  <output name="take_off">A flight that may leave</output>
  <output name="next">The tower is free for the next request</output>
  <parameter name="preparation" unit="min" default="1" min="0">Time that the controller needs for one plane</parameter>
  <parameter name="patience" unit="min" default="30" above="0">How long the runway can take before something must be wrong</parameter>
  <state name="flight" initial="0">The flight that is being dealt with</state>
  <phase name="idle" x="0" y="130"/>
  <phase name="landing" lifetime="preparation" x="300" y="0"/>
  <phase name="departure" lifetime="preparation" x="300" y="150"/>
  <phase name="runway busy" x="600" y="130"/>
  <phase name="logging" lifetime="0" x="300" y="290"/>
  <external from="idle" to="landing" port="request" guard="value > 0">
    <action>flight = value</action>
  </external>
  <external from="idle" to="departure" port="request" guard="value &lt; 0">
    <action>flight = -value</action>
  </external>
  <internal from="landing" to="runway busy">
    <send port="land" value="flight"/>
  </internal>
  <internal from="departure" to="runway busy">
    <send port="take_off" value="flight"/>
  </internal>
  <external from="runway busy" to="logging" port="cleared" earliest="0" latest="patience"/>
  <internal from="logging" to="idle">
    <send port="next" value="flight"/>
  </internal>
  <test name="clears a landing and then a departure">
    <send time="0" port="request" value="7"/>
    <send time="4" port="cleared" value="7"/>
    <send time="5" port="request" value="-8"/>
    <expect time="1" port="land" value="7"/>
    <expect time="4" port="next" value="7"/>
    <expect time="6" port="take_off" value="8"/>
  </test>
  <test name="a runway that takes too long is an error" fails="cleared arrives 39 into the state runway busy">
    <send time="0" port="request" value="7"/>
    <send time="40" port="cleared" value="7"/>
  </test>
</model>
